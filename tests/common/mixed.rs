//! Random jobs of several operations, each with several options at once, on a setup with fixtures.

use super::shapes::{Case, Dice, disc, rectangle};
use geo::{BoundingRect, ConvexHull, CoordsIter, MapCoords, Rotate};
use pocketmill::cutting::Material;
use pocketmill::engagement::Integrator;
use pocketmill::geometry::{Coord, MedialAxis, MultiPolygon, offset};
use pocketmill::*;
use std::collections::BTreeSet;

/// The depth of the first operation, mm.
const DEPTH: f64 = 3.0;
/// Options of which a job has one at most.
pub const RIVALS: [&[&str]; 2] = [&["open", "lump", "boss"], &["contour", "zigzag"]];

pub struct Mixed {
    pub job: Job,
    /// The names of the options that it has.
    pub options: BTreeSet<&'static str>,
    pub label: String,
    pub pocket: MultiPolygon,
}

struct Draw {
    dice: Dice,
    /// For the options of [`Draw::also_has`].
    spare_dice: Dice,
    options: BTreeSet<&'static str>,
    pocket: MultiPolygon,
    origin: Coord,
    /// The first tool's diameter.
    tool: f64,
    engagement: f64,
}

impl Mixed {
    pub fn new(seed: u64) -> Self {
        // Outlines of many thousand vertices, and the lightest cuts, are slow; the plain soak has them.
        let cases = (0..).map(|attempt| Case::new(seed + (attempt << 32)));
        let case = cases
            .into_iter()
            .find(|case| case.pocket.coords_count() < 3000 && case.engagement >= 25.0)
            .unwrap();
        let Case {
            family,
            pocket,
            tool,
            engagement,
            origin,
            dice,
        } = case;
        let spare_dice = Dice(!seed);
        let mut draw = Draw {
            dice,
            spare_dice,
            options: BTreeSet::new(),
            pocket: pocket.clone(),
            origin,
            tool,
            engagement,
        };
        let job = draw.job();
        let options = draw.options;
        let label = format!("{seed} {family} tool {tool} engagement {engagement} {options:?}");
        Self {
            job,
            options,
            label,
            pocket,
        }
    }
}

impl Draw {
    /// Whether the job has `option`, which it does by `chance`.
    fn has(&mut self, option: &'static str, chance: f64) -> bool {
        let rivals = RIVALS
            .iter()
            .filter(|rivals| rivals.contains(&option))
            .flat_map(|rivals| rivals.iter());
        let is_free = rivals
            .into_iter()
            .all(|rival| *rival == option || !self.options.contains(rival));
        let has = self.dice.chance(chance) && is_free;
        self.options.extend(has.then_some(option));
        has
    }

    /// The same by dice of its own, so that adding an option changes nothing else in the job of a seed.
    fn also_has(&mut self, option: &'static str, chance: f64) -> bool {
        let has = self.spare_dice.chance(chance);
        self.options.extend(has.then_some(option));
        has
    }

    /// `shape`, which is in diameters of the first tool, turned at random and put where the pocket is.
    fn placed(&mut self, shape: MultiPolygon) -> MultiPolygon {
        let turned = shape.rotate_around_point(self.dice.between(0.0, 360.0), (0.0, 0.0).into());
        turned.map_coords(|at| at * self.tool + self.origin)
    }

    fn job(&mut self) -> Job {
        let top = if self.has("top", 0.3) {
            self.dice.between(-5.0, 5.0)
        } else {
            0.0
        };
        let blank = self.blank();
        let mut plans = vec![(self.pocket.clone(), self.tool, top, DEPTH)];
        if self.has("smaller tool", 0.2) {
            plans.push((
                self.pocket.clone(),
                self.tool * self.dice.between(0.55, 0.9),
                top,
                DEPTH,
            ));
        }
        if self.has("deeper pocket", 0.3) {
            // It may lie on the first floor, straddle a wall, or stand in uncut stock.
            let (x, size) = (self.dice.between(-3.0, 2.0), self.dice.between(1.5, 3.5));
            let pocket = self.placed(rectangle(x, -1.0, size, 2.0));
            plans.push((
                pocket,
                self.tool,
                top - self.dice.pick(&[DEPTH, 2.0]),
                self.dice.between(1.5, 3.0),
            ));
        }
        let stepover = plans
            .iter()
            .map(|plan| self.stepover(plan.1))
            .fold(f64::MAX, f64::min);
        let mut operations = Vec::new();
        for (index, (pocket, tool, top, depth)) in plans.into_iter().enumerate() {
            let is_whole = pocket == self.pocket;
            let tool = self.assembly(tool);
            let operation = Operation::new(pocket, tool.clone(), depth, 1200.0, 12000.0)
                .top(top)
                .engagement(self.engagement);
            let operation = self.path(operation, tool.diameter());
            let operation = if index == 0 {
                self.start(operation)
            } else {
                operation
            };
            operations.push(match &blank {
                Some(blank) => operation
                    .stock(blank.clone())
                    .outside(is_whole && self.options.contains("boss")),
                None => operation,
            });
        }
        let machine = self.machine();
        let mut operations = operations
            .into_iter()
            .map(|operation| operation.material(Material::named("aluminium").unwrap()));
        let job = Job::new(operations.next().unwrap());
        operations
            .fold(job, Job::then)
            .machine(machine)
            .post(self.post(stepover))
            .setup(self.setup(top))
    }

    fn stepover(&self, tool: f64) -> f64 {
        tool / 2.0 * (1.0 - self.engagement.to_radians().cos())
    }

    fn blank(&mut self) -> Option<MultiPolygon> {
        let size = self.dice.between(0.0, 1.0);
        if self.has("open", 0.15) {
            Some(self.placed(rectangle(-20.0, -20.0, 20.0 + 2.0 * size, 40.0)))
        } else if self.has("lump", 0.1) {
            Some(self.placed(disc(0.0, 0.0, 0.5 + 2.5 * size)))
        } else if self.has("boss", 0.1) {
            offset(
                &self.pocket.convex_hull().into(),
                (0.1 + size) * self.tool,
                0.01 * self.tool,
            )
            .ok()
        } else {
            None
        }
    }

    /// A tool that is long enough for the deepest pocket.
    fn assembly(&mut self, diameter: f64) -> Tool {
        let tool = Tool::new(diameter).flutes(2);
        let tool = if self.also_has("helix", 0.15) {
            tool.helix_angle(35.0)
        } else {
            tool
        };
        match self.has("holder", 0.2) {
            true => tool
                .flute_length(self.dice.pick(&[DEPTH, 6.0]))
                .stick_out(6.5)
                .holder_diameter(2.0 * diameter),
            false => tool,
        }
    }

    fn path(&mut self, mut operation: Operation, tool: f64) -> Operation {
        let leave = self.dice.between(0.05, 0.6) * self.stepover(tool).min(0.2 * tool);
        let min_radius = self.dice.between(0.02, 1.0) * tool;
        let integrator = self.dice.pick(Integrator::ALL);
        type Option<'a> = (&'static str, f64, &'a dyn Fn(Operation) -> Operation);
        let options: [Option; 12] = [
            ("levels", 0.15, &|operation| operation.stepdown(1.6)),
            ("lift", 0.2, &|operation| operation.lift(0.2)),
            ("floor stock", 0.2, &|operation| {
                operation.floor_stock_to_leave(0.1)
            }),
            ("wall stock", 0.3, &|operation| {
                operation.stock_to_leave(leave)
            }),
            ("conventional", 0.25, &|operation| {
                operation.direction(Direction::Conventional)
            }),
            ("finish", 0.3, &|operation| operation.finish(true)),
            ("slotting", 0.25, &|operation| {
                operation.allow_slotting(true)
            }),
            ("both ways", 0.2, &|operation| operation.both_ways(true)),
            ("contour", 0.08, &|operation| {
                operation.strategy(Strategy::Contour)
            }),
            ("zigzag", 0.08, &|operation| {
                operation.strategy(Strategy::Zigzag)
            }),
            ("integrator", 0.1, &|operation| {
                operation.integrator(integrator)
            }),
            ("min radius", 0.15, &|operation| {
                operation.min_radius(min_radius)
            }),
        ];
        for (name, chance, apply) in options {
            if self.has(name, chance) {
                operation = apply(operation);
            }
        }
        if self.also_has("slot clearing", 0.2) {
            operation = operation.slot_clearing(true);
            if self.spare_dice.chance(0.5) {
                operation = operation.slot_depth(self.spare_dice.between(0.1, 0.5) * tool);
            }
        }
        if self.also_has("effort", 0.15) {
            operation = operation.effort(if self.spare_dice.chance(0.1) {
                Effort::Thorough
            } else {
                Effort::Quick
            });
        }
        if self.options.contains("both ways") && self.spare_dice.chance(0.4) {
            operation = operation.turn_radius(self.spare_dice.between(0.005, 0.05) * tool);
        }
        operation
    }

    /// What has been done to the stock before the job.
    fn start(&mut self, mut operation: Operation) -> Operation {
        if self.has("previous tool", 0.12) {
            operation = operation.previous_tool(self.tool * self.dice.between(1.3, 3.0));
        }
        if self.has("predrilled", 0.15) {
            let axis = MedialAxis::new(&self.pocket, 0.2 * self.tool).unwrap();
            let [x, y] = axis
                .largest_circle()
                .map_or([0.0; 2], |circle| circle.centre);
            let diameter = self.tool * self.dice.between(0.5, 1.8);
            operation = operation.predrilled_to(x, y, diameter, self.dice.pick(&[1.0, DEPTH, 8.0]));
        }
        operation
    }

    fn machine(&mut self) -> Machine {
        let mut machine = Machine::new();
        if self.has("spindle range", 0.15) {
            machine = if self.dice.chance(0.5) {
                machine.max_rpm(8000.0)
            } else {
                machine.min_rpm(18000.0)
            };
        }
        if self.has("router", 0.2) {
            machine = machine
                .acceleration(300.0)
                .link_feed(4000.0)
                .feed_height(0.5)
                .clearance_height(15.0);
        }
        if self.has("force limit", 0.1) {
            machine = machine.max_force(self.dice.between(100.0, 200.0));
        }
        if self.also_has("slow z", 0.15) {
            machine = machine
                .z_feed(500.0)
                .z_acceleration(50.0)
                .junction_deviation(0.03)
                .jerk(5000.0);
        }
        if self.also_has("removal limit", 0.1) {
            machine = machine.max_removal(0.7 * self.stepover(self.tool) * DEPTH * 1.2);
        }
        machine
    }

    /// `stepover` is the job's smallest.
    fn post(&mut self, stepover: f64) -> Post {
        if !self.has("post", 0.3) {
            return Post::default();
        }
        // Fanuc's last digit is too coarse for the very smallest stepovers.
        let controller = if stepover > 0.05 {
            self.dice.pick(&Controller::ALL[..3])
        } else {
            Controller::LinuxCnc
        };
        let post = Post::new(controller)
            .units(self.dice.pick(Units::ALL))
            .arcs(self.dice.chance(0.7));
        post.retract(self.dice.pick(Retract::ALL))
            .tool_change(self.dice.pick(ToolChange::ALL))
    }

    fn setup(&mut self, top: f64) -> Setup {
        let mut setup = Setup::new();
        if self.has("stock box", 0.15) {
            let bounds = self.pocket.bounding_rect().unwrap();
            let margins = [0; 4].map(|_| self.dice.between(-1.5, 1.5) * self.tool);
            let low = [
                bounds.min().x + margins[0].min(0.3 * bounds.width()),
                bounds.min().y + margins[1].min(0.3 * bounds.height()),
                top - 10.0,
            ];
            let high = [
                bounds.max().x - margins[2].min(0.3 * bounds.width()),
                bounds.max().y - margins[3].min(0.3 * bounds.height()),
                top,
            ];
            setup = setup.stock(Stock::block(low, high));
        }
        for _ in 0..2 {
            if self.has("fixture", 0.15) {
                let (x, width) = (self.dice.between(1.5, 5.0), self.dice.between(0.3, 2.0));
                let clamp = self.placed(rectangle(x, -width / 2.0, 3.0, width));
                let height = top + self.dice.pick(&[-4.0, -1.0, 2.0, 20.0]);
                setup = setup.fixture(
                    Fixture::new(clamp, height).clearance(self.dice.between(0.0, 0.3) * self.tool),
                );
            }
        }
        setup
    }
}

/// Whether `error` is a fair answer to a mixed job: the dice may leave no stock, or put the hole under a clamp.
pub fn is_fair_refusal(error: &Error) -> bool {
    let told = error.diagnostic();
    matches!(error, Error::NothingToCut(_))
        || (told.code == "no_room" && told.setting.as_deref() == Some("predrilled"))
}
