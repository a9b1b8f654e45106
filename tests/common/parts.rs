//! Random solids and random plates, each as a job with several options at once.

use super::shapes::{Dice, disc, rectangle};
use super::solids::{Facet, block, frustum, model, terrain};
use pocketmill::cutting::Material;
use pocketmill::geometry::MultiPolygon;
use pocketmill::*;
use std::f64::consts::TAU;

pub struct Part {
    pub job: Job,
    pub label: String,
}

struct Draw {
    dice: Dice,
    options: Vec<&'static str>,
    /// The first tool's diameter. Other lengths are multiples of it.
    tool: f64,
}

impl Part {
    pub fn solid(seed: u64) -> Self {
        Self::drawn(seed, Draw::solid)
    }

    /// A solid that is finished by one or two rounded tools.
    pub fn surface(seed: u64) -> Self {
        Self::drawn(seed, Draw::surface)
    }

    pub fn plate(seed: u64) -> Self {
        Self::drawn(seed, Draw::plate)
    }

    fn drawn(seed: u64, job: fn(&mut Draw) -> Job) -> Self {
        let mut dice = Dice(seed);
        let mut draw = Draw {
            tool: dice.pick(&[2.0, 3.175, 6.0, 6.0, 10.0, 16.0]),
            dice,
            options: Vec::new(),
        };
        let job = job(&mut draw);
        Self {
            job,
            label: format!("{seed} tool {} {:?}", draw.tool, draw.options),
        }
    }
}

impl Draw {
    fn has(&mut self, option: &'static str, chance: f64) -> bool {
        let has = self.dice.chance(chance);
        self.options.extend(has.then_some(option));
        has
    }

    fn length(&mut self, least: f64, most: f64) -> f64 {
        self.dice.between(least, most) * self.tool
    }

    /// A convex outline about a point of the rectangle of `size`.
    fn outline(&mut self, size: [f64; 2], radius: f64) -> Vec<[f64; 2]> {
        let [x, y] = size.map(|side| side * self.dice.between(0.1, 0.9));
        let (corners, turn, squash) = (
            self.dice.pick(&[3, 4, 4, 6, 40]),
            self.dice.between(0.0, TAU),
            self.dice.between(0.3, 1.0),
        );
        let corner = |index: u32| {
            let (along, across) = (TAU * f64::from(index) / f64::from(corners)).sin_cos();
            [
                x + radius * (across * turn.cos() - squash * along * turn.sin()),
                y + radius * (across * turn.sin() + squash * along * turn.cos()),
            ]
        };
        (0..corners).map(corner).collect()
    }

    /// Hills or a floor, perhaps with walls round it, and bosses that taper or overhang.
    fn shape(&mut self, size: [f64; 2], depth: f64) -> Vec<Facet> {
        let mut facets = block([0.0, 0.0, -depth], [size[0], size[1], -0.9 * depth]);
        if self.has("hills", 0.35) {
            let (wave, phase) = (self.length(0.6, 2.0), self.dice.between(0.0, TAU));
            facets.extend(terrain(size, 24, |x, y| {
                depth * (0.35 * (x / wave + phase).sin() * (y / wave).cos() - 0.5)
            }));
        }
        if self.has("walls", 0.4) {
            let wall = self.length(0.1, 0.5);
            let [x, y] = size;
            for [x0, y0, x1, y1] in [
                [0.0, 0.0, x, wall],
                [0.0, y - wall, x, y],
                [0.0, 0.0, wall, y],
                [x - wall, 0.0, x, y],
            ] {
                facets.extend(block([x0, y0, -depth], [x1, y1, 0.0]));
            }
        }
        for _ in 0..self.dice.pick(&[1, 2, 3]) {
            let radius = self.length(0.3, 1.8);
            let (top, taper) = (
                -depth * self.dice.between(-0.2, 0.7).max(0.0),
                self.dice.pick(&[1.0, 1.0, 0.97, 0.6, 0.05, 1.4]),
            );
            facets.extend(frustum(&self.outline(size, radius), -depth, top, taper));
        }
        facets
    }

    fn mill(&mut self, diameter: f64) -> Tool {
        let tool = Tool::new(diameter).flutes(2);
        if self.has("bull nose", 0.15) {
            tool.corner_radius(self.dice.between(0.05, 0.25) * diameter)
        } else {
            tool
        }
    }

    fn solid(&mut self) -> Job {
        let size = [self.length(4.0, 8.0), self.length(3.0, 6.0)];
        let depth = self.length(0.6, 2.4);
        let solid = model(&self.shape(size, depth));
        let leave = if self.has("stock to leave", 0.6) {
            self.length(0.01, 0.08)
        } else {
            0.0
        };
        let roughing = |draw: &mut Self, diameter: f64| {
            let tool = draw.mill(diameter);
            let tool = if draw.has("holder", 0.15) {
                tool.stick_out(1.3 * diameter)
                    .holder_diameter(2.0 * diameter)
            } else {
                tool
            };
            let operation = Operation::model(solid.clone(), tool, 1200.0, 12000.0)
                .stock_to_leave(leave)
                .step_up(draw.length(0.15, 0.4));
            let operation = if draw.has("floor stock", 0.2) {
                operation.floor_stock_to_leave(draw.dice.pick(&[0.0, 0.1, 0.5]))
            } else {
                operation
            };
            let operation = if draw.has("boundary", 0.1) {
                operation.boundary(disc(size[0] / 2.0, size[1] / 2.0, size[1] / 2.0))
            } else {
                operation
            };
            let operation = draw.cut(operation.stepdown(diameter * 0.9), true);
            // By dice of its own, so that the job of a seed keeps its other options.
            let mut dice = Dice(draw.dice.0.rotate_left(32));
            if !dice.chance(0.15) {
                return operation;
            }
            draw.options.push("chip limit");
            operation.max_chip(dice.between(0.03, 0.12))
        };
        let mut job = Job::new(roughing(self, self.tool));
        if self.has("smaller tool", 0.2) {
            job = job.then(roughing(self, 0.6 * self.tool));
        }
        let mut setup = Setup::new();
        if self.has("margin", 0.3) {
            setup = setup.stock_margin(self.length(0.05, 0.5));
        } else if self.has("cast stock", 0.15) {
            // Its top just covers the model.
            let [[x0, y0, bottom], [x1, y1, top]] = solid.bounds();
            let [dx, dy] = [x1 - x0, y1 - y0].map(|side| side / 8.0);
            let outline = [
                [x0 - dx, y0 - dy],
                [x1 + dx, y0 - dy],
                [x1 + dx, y1 + dy],
                [x0 - dx, y1 + dy],
            ];
            setup = setup.stock(Stock::model(model(&frustum(&outline, bottom, top, 0.8))));
        }
        if self.has("fixture", 0.15) {
            setup = setup.fixture(
                Fixture::new(
                    rectangle(-self.tool, 0.0, 1.3 * self.tool, self.tool),
                    self.dice.pick(&[-0.5 * depth, 5.0]),
                )
                .clearance(0.5),
            );
        }
        self.finish(job.setup(setup))
    }

    fn surface(&mut self) -> Job {
        let size = [self.length(2.5, 5.0), self.length(2.0, 4.0)];
        let depth = self.length(0.5, 1.6);
        let solid = model(&self.shape(size, depth));
        let aluminium = Material::named("aluminium").unwrap();
        let on =
            |tool: Tool| Operation::model(solid.clone(), tool, 1200.0, 12000.0).material(aluminium);
        let mut operations = Vec::new();
        let has_margin = self.has("margin", 0.3);
        if has_margin && self.has("face", 0.5) {
            operations.push(on(Tool::new(2.0 * self.tool).flutes(3)).kind(OperationKind::Face));
        }
        if !self.has("raw stock", 0.2) {
            let roughing = on(self.mill(self.tool)).stock_to_leave(self.length(0.01, 0.06));
            operations.push(roughing.finish(self.has("flats finished", 0.5)));
        }
        let scallop = self.length(0.002, 0.01);
        for share in if self.has("smaller ball", 0.25) {
            &[1.0, 0.5][..]
        } else {
            &[1.0]
        } {
            let tool = self.rounded(share * self.tool);
            operations
                .push(self.pattern(on(tool).kind(OperationKind::Surface).scallop(scallop), size));
        }
        let mut setup = Setup::new().stock_margin(if has_margin {
            self.length(0.05, 0.5)
        } else {
            0.0
        });
        if self.has("fixture", 0.15) {
            let clamp = rectangle(-self.tool, 0.0, 1.3 * self.tool, self.tool);
            setup = setup
                .fixture(Fixture::new(clamp, self.dice.pick(&[-0.5 * depth, 5.0])).clearance(0.5));
        }
        let first = Job::new(operations.remove(0));
        self.finish(operations.into_iter().fold(first, Job::then).setup(setup))
    }

    fn rounded(&mut self, diameter: f64) -> Tool {
        let mut tool = Tool::new(diameter).flutes(2).corner_radius(diameter / 2.0);
        if self.has("rounded corner", 0.2) {
            tool = tool.corner_radius(self.dice.between(0.15, 0.4) * diameter);
        } else if self.has("taper", 0.15) {
            tool = tool
                .corner_radius(0.2 * diameter)
                .point_angle(self.dice.between(8.0, 30.0));
        }
        if self.has("holder", 0.15) {
            tool = tool
                .stick_out(1.3 * diameter)
                .holder_diameter(2.0 * diameter);
        }
        if self.has("short flutes", 0.15) {
            tool.flute_length(1.2 * diameter)
        } else {
            tool
        }
    }

    /// Options that a surface may have.
    fn pattern(&mut self, mut operation: Operation, size: [f64; 2]) -> Operation {
        if self.has("parallel", 0.2) {
            operation = operation
                .strategy(Strategy::Parallel)
                .pass_angle(self.dice.between(-90.0, 90.0));
        } else if self.has("waterline", 0.12) {
            operation = operation.strategy(Strategy::Waterline).slopes(30.0..=90.0);
        } else if self.has("pencil", 0.08) {
            operation = operation.strategy(Strategy::Pencil);
        } else if self.has("slopes", 0.1) {
            operation = operation.slopes(0.0..=50.0);
        }
        if self.has("semi-finish", 0.15) {
            operation = operation
                .stock_to_leave(self.length(0.002, 0.01))
                .tolerance(self.length(0.001, 0.005));
        }
        if self.has("boundary", 0.1) {
            operation = operation.boundary(disc(size[0] / 2.0, size[1] / 2.0, size[1] / 2.0));
        }
        let direction = if self.has("conventional", 0.15) {
            Direction::Conventional
        } else {
            Direction::Climb
        };
        operation
            .direction(direction)
            .both_ways(self.has("both ways", 0.2))
    }

    /// Options that any milling may have.
    fn cut(&mut self, operation: Operation, is_cleared: bool) -> Operation {
        let mut operation = operation
            .engagement(self.dice.between(40.0, 100.0))
            .material(Material::named("aluminium").unwrap());
        type Option = (&'static str, f64, fn(Operation) -> Operation);
        let options: [Option; 6] = [
            ("conventional", 0.2, |operation| {
                operation.direction(Direction::Conventional)
            }),
            ("finish", 0.25, |operation| operation.finish(true)),
            ("spring pass", 0.15, |operation| operation.spring_passes(1)),
            ("both ways", 0.15, |operation| operation.both_ways(true)),
            ("slotting", 0.1, |operation| operation.allow_slotting(true)),
            ("lift", 0.1, |operation| operation.lift(0.2)),
        ];
        for (name, chance, apply) in &options[..if is_cleared { 6 } else { 3 }] {
            if self.has(name, *chance) {
                operation = apply(operation);
            }
        }
        // By dice of its own, so that the job of a seed keeps its other options.
        if is_cleared && Dice(!self.dice.0).chance(0.2) {
            self.options.push("slot clearing");
            operation = operation.slot_clearing(true);
        }
        operation
    }

    fn finish(&mut self, job: Job) -> Job {
        let machine = if self.has("force limit", 0.1) {
            Machine::new().max_force(self.tool * 30.0)
        } else {
            Machine::new()
        };
        if !self.has("post", 0.4) {
            return job.machine(machine);
        }
        let post = Post::new(self.dice.pick(Controller::ALL))
            .units(self.dice.pick(Units::ALL))
            .arcs(self.dice.chance(0.8));
        job.machine(machine)
            .post(post.cycles(self.dice.chance(0.7)))
    }

    fn polygon(&mut self, [x, y]: [f64; 2], radius: f64) -> MultiPolygon {
        let corners = self
            .outline([0.0; 2], radius)
            .into_iter()
            .map(|[a, b]| (x + a, y + b));
        geometry::Polygon::new(corners.collect(), Vec::new()).into()
    }

    /// A plate of 12 by 7 diameters, faced, drilled, bored, pocketed, finished and cut out.
    fn plate(&mut self) -> Job {
        let d = self.tool;
        let thickness = self.length(0.4, 1.2);
        let mill = self.mill(d);
        let drill = Tool::new(self.length(0.4, 1.6))
            .tool_type(ToolType::Drill)
            .flutes(2);
        let aluminium = Material::named("aluminium").unwrap();
        let on = |outlines: MultiPolygon, kind, depth| {
            Operation::new(outlines, mill.clone(), depth, 1200.0, 12000.0)
                .kind(kind)
                .material(aluminium)
        };
        let edge = if self.has("round plate", 0.3) {
            disc(6.0 * d, 3.5 * d, 6.5 * d)
        } else {
            rectangle(0.0, 0.0, 12.0 * d, 7.0 * d)
        };
        let mut operations = Vec::new();
        if self.has("face", 0.15) {
            operations.push(
                on(edge.clone(), OperationKind::Face, self.length(0.05, 0.15))
                    .engagement(self.dice.between(80.0, 130.0)),
            );
        }
        if self.has("drill", 0.5) {
            let holes = Operation::new(
                disc(1.5 * d, 1.5 * d, drill.diameter() / 2.0),
                drill.clone(),
                thickness,
                200.0,
                4000.0,
            )
            .kind(OperationKind::Drill);
            let holes = holes
                .material(aluminium)
                .at(1.5 * d, 5.5 * d)
                .at(4.0 * d, 3.5 * d);
            operations.push(if self.has("peck", 0.5) {
                holes.peck(self.length(0.1, 0.5))
            } else {
                holes
            });
        }
        if self.has("bore", 0.5) {
            let bore = on(
                disc(10.0 * d, 2.0 * d, self.length(0.55, 1.6)),
                OperationKind::Bore,
                thickness,
            );
            operations.push(self.cut(bore, false));
        }
        if self.has("pocket", 0.6) {
            let outline = self.polygon([5.0 * d, 3.5 * d], 2.8 * d);
            let pocket = on(outline.clone(), OperationKind::Pocket, 0.7 * thickness)
                .dogbone(self.has("dogbone", 0.3));
            let pocket = if self.has("oversize", 0.3) {
                pocket.oversize(self.length(-0.02, 0.02))
            } else {
                pocket
            };
            let pocket = if self.has("predrill", 0.3) {
                pocket.predrill(drill, 200.0, 4000.0)
            } else {
                pocket
            };
            if self.has("finishing apart", 0.25) {
                operations.push(
                    pocket
                        .clone()
                        .stock_to_leave(0.02 * d)
                        .floor_stock_to_leave(0.02 * d),
                );
                operations.push(pocket.kind(OperationKind::Finish));
            } else {
                let pocket = if self.has("finish stepdown", 0.25) {
                    pocket.stepdown(0.3 * d).finish_stepdown(d)
                } else {
                    pocket
                };
                operations.push(self.cut(pocket, true));
            }
        }
        if self.has("window", 0.3) {
            let window = on(
                self.polygon([10.0 * d, 5.3 * d], 1.5 * d),
                OperationKind::Profile,
                thickness,
            );
            operations.push(self.cut(window, false));
        }
        let mut profile = on(edge, OperationKind::Profile, thickness).outside(true);
        if self.has("skin", 0.2) {
            profile = profile.skin(0.05 * d);
        } else if self.has("tabs", 0.5) {
            profile = profile
                .tabs(self.dice.pick(&[2, 3, 6]))
                .tab_width(self.length(0.3, 1.5))
                .tab_height(self.length(0.05, 0.2));
        }
        let profile = if self.has("channel", 0.15) {
            profile.channel_width(self.length(1.4, 2.0))
        } else {
            profile
        };
        operations.push(self.cut(profile, false));

        let mut operations = operations.into_iter();
        let job = Job::new(operations.next().unwrap());
        let sheet = Stock::block([-3.0 * d, -5.5 * d, -thickness], [15.0 * d, 12.5 * d, 0.0]);
        let setup = if self.has("sheet", 0.6) || self.options.contains(&"face") {
            Setup::new().stock(sheet)
        } else {
            Setup::new()
        };
        self.finish(operations.fold(job, Job::then).setup(setup))
    }
}
