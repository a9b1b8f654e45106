//! Random pockets and jobs, each decided by one seed.

use geo::{BooleanOps, MapCoords, Rotate};
use pocketmill::engagement::Integrator;
use pocketmill::geometry::{Coord, MultiPolygon, Polygon, offset};
use pocketmill::{Controller, Direction, Job, Operation, Post, Strategy, Tool, Units};
use std::f64::consts::TAU;

/// SplitMix64, so that a seed means the same pocket in every release of every crate.
pub struct Dice(pub u64);

impl Dice {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.between(0.0, 1.0) < share
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

pub fn polygon(corners: impl IntoIterator<Item = (f64, f64)>) -> MultiPolygon {
    Polygon::new(corners.into_iter().collect(), Vec::new()).into()
}

pub fn rectangle(x: f64, y: f64, width: f64, height: f64) -> MultiPolygon {
    polygon([
        (x, y),
        (x + width, y),
        (x + width, y + height),
        (x, y + height),
    ])
}

/// The outline whose distance from (`x`, `y`) is `radius` of the vertex's index and angle.
pub fn polar(
    x: f64,
    y: f64,
    count: usize,
    mut radius: impl FnMut(usize, f64) -> f64,
) -> MultiPolygon {
    polygon((0..count).map(|index| {
        let angle = TAU * index as f64 / count as f64;
        let radius = radius(index, angle);
        (x + radius * angle.cos(), y + radius * angle.sin())
    }))
}

pub fn disc(x: f64, y: f64, radius: f64) -> MultiPolygon {
    polar(x, y, 180, |_, _| radius)
}

pub const FAMILIES: [&str; 8] = [
    "star",
    "blob",
    "comb",
    "rectilinear",
    "islands",
    "neck",
    "touching",
    "noisy",
];

/// A pocket of `family`, in tool diameters.
fn shape(family: &str, dice: &mut Dice) -> MultiPolygon {
    match family {
        "star" => {
            let (points, outer) = (3 + dice.below(6), dice.between(3.0, 7.0));
            polar(0.0, 0.0, 2 * points, |index, _| {
                outer
                    * if index % 2 == 0 {
                        dice.between(0.8, 1.0)
                    } else {
                        dice.between(0.25, 0.6)
                    }
            })
        }
        "blob" => {
            let (outline, count) = (blob(dice, 400, 0.0), dice.below(4));
            with_islands(outline, count, 3.0, dice)
        }
        "comb" => {
            let (mut comb, mut x) = (rectangle(0.0, 0.0, 10.0, dice.between(1.3, 3.0)), 0.0);
            while x < 9.0 {
                let width = dice.between(0.8, 2.2);
                comb = comb.union(&rectangle(x, 0.5, width, dice.between(3.0, 6.0)));
                x += width + dice.between(0.05, 1.0);
            }
            comb
        }
        "rectilinear" => (0..2 + dice.below(7)).fold(rectangle(-2.0, -2.0, 4.0, 4.0), |all, _| {
            let mut step = |low: f64, high: f64| (4.0 * dice.between(low, high)).round() / 4.0;
            let more = rectangle(
                step(-5.0, 3.0),
                step(-5.0, 3.0),
                step(0.5, 5.0),
                step(0.5, 5.0),
            );
            if dice.chance(0.7) {
                all.union(&more)
            } else {
                all.difference(&more)
                    .union(&rectangle(-1.0, -1.0, 2.0, 2.0))
            }
        }),
        "islands" => {
            let count = 5 + dice.below(20);
            with_islands(rectangle(-6.0, -5.0, 12.0, 10.0), count, 5.0, dice)
        }
        "neck" => {
            let width = dice.pick(&[1.0, 1.1]) * dice.between(0.99, 1.01);
            match dice.below(3) {
                0 => disc(-2.5, 0.0, 2.0)
                    .union(&disc(dice.between(2.0, 4.0), 0.0, 1.5))
                    .union(&rectangle(-2.5, -width / 2.0, 5.0, width)),
                1 => rectangle(-4.0, -2.0, 8.0, 5.0).difference(&disc(0.0, width - 1.0, 1.0)),
                _ => [1.0, -1.0]
                    .iter()
                    .fold(rectangle(-4.0, -2.0, 8.0, 4.0), |all, side| {
                        let half = dice.between(0.05, 2.0);
                        all.difference(&polygon([
                            (0.0, side * width / 2.0),
                            (half, side * 3.0),
                            (-half, side * 3.0),
                        ]))
                    }),
            }
        }
        "touching" => {
            let (x, size) = (dice.between(-2.0, 2.0), dice.between(0.3, 1.5));
            let diamond = polygon([
                (x, -3.0),
                (x + size, size - 3.0),
                (x, 2.0 * size - 3.0),
                (x - size, size - 3.0),
            ]);
            let mut pocket = rectangle(-4.0, -3.0, 8.0, 7.0);
            for island in [diamond, disc(dice.between(-2.0, 2.0), 3.0, 1.0)] {
                pocket.0[0].interiors_push(island.0[0].exterior().clone());
            }
            pocket
        }
        _ => {
            let (count, noise) = (
                dice.pick(&[2000, 2000, 8000, 50_000]),
                dice.pick(&[0.0005, 0.003, 0.02]),
            );
            blob(dice, count, noise)
        }
    }
}

fn blob(dice: &mut Dice, count: usize, noise: f64) -> MultiPolygon {
    let size = dice.between(2.0, 5.5);
    let waves: Vec<(f64, f64, f64)> = (2..7)
        .map(|order| {
            (
                f64::from(order),
                dice.between(0.0, 0.5) / f64::from(order),
                dice.between(0.0, TAU),
            )
        })
        .collect();
    let wave = |angle: f64| {
        waves
            .iter()
            .map(|(order, height, phase)| height * (order * angle + phase).sin())
            .sum::<f64>()
    };
    polar(0.0, 0.0, count, |_, angle| {
        size * (1.0 + wave(angle)) + dice.between(-noise, noise)
    })
}

fn with_islands(outline: MultiPolygon, count: usize, spread: f64, dice: &mut Dice) -> MultiPolygon {
    let carved = (0..count).fold(outline, |pocket, _| {
        let (x, y, size) = (
            dice.between(-spread, spread),
            dice.between(-spread, spread),
            dice.between(0.03, 0.9),
        );
        let island = match dice.below(3) {
            0 => disc(x, y, size),
            1 => rectangle(x, y, 2.0 * size, dice.between(0.03, 1.5)),
            _ => polar(x, y, 3, |_, _| size),
        };
        pocket.difference(&island.rotate_around_centroid(dice.between(0.0, 90.0)))
    });
    // One place is always wide enough for the tool.
    carved.union(&disc(0.0, 0.0, 0.7))
}

/// A random pocket with a random tool and engagement.
pub struct Case {
    pub family: &'static str,
    pub pocket: MultiPolygon,
    pub tool: f64,
    pub engagement: f64,
    pub origin: Coord,
    pub dice: Dice,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let (family, mut dice) = (FAMILIES[seed as usize % FAMILIES.len()], Dice(seed));
        let tool = (10.0 * 0.5 * 50f64.powf(dice.between(0.0, 1.0))).round() / 10.0;
        let engagement = if dice.chance(0.3) {
            dice.pick(&[15.0, 60.0, 90.0, 120.0])
        } else {
            dice.between(15.0, 120.0).round()
        };
        let far = if dice.chance(0.25) { 8000.0 } else { 0.0 };
        let origin = Coord {
            x: dice.between(-far, far),
            y: dice.between(-far, far),
        };
        let turn = if dice.chance(0.5) {
            dice.between(0.0, 360.0)
        } else {
            0.0
        };
        let pocket = shape(family, &mut dice)
            .rotate_around_point(turn, (0.0, 0.0).into())
            .map_coords(|at| at * tool + origin);
        Self {
            family,
            pocket,
            tool,
            engagement,
            origin,
            dice,
        }
    }

    fn operation(&self, tool: f64) -> Operation {
        Operation::new(self.pocket.clone(), Tool::new(tool), 3.0, 1200.0, 12000.0)
            .engagement(self.engagement)
    }

    /// The closed pocket, with the defaults.
    pub fn plain_job(&self) -> Job {
        Job::new(self.operation(self.tool))
    }

    /// The pocket with one of the shop's variations, and that variation's name.
    pub fn shop_job(mut self) -> (Job, &'static str) {
        let (operation, tool, origin) = (self.operation(self.tool), self.tool, self.origin);
        let stepover = tool / 2.0 * (1.0 - self.engagement.to_radians().cos());
        let (larger, turn) = (
            tool * self.dice.between(1.3, 3.0),
            self.dice.between(0.0, 360.0),
        );
        let placed = |shape: MultiPolygon| {
            shape
                .rotate_around_point(turn, (0.0, 0.0).into())
                .map_coords(|at| at * tool + origin)
        };
        let (operation, name) = match self.dice.below(15) {
            0 => (
                operation
                    .stepdown(1.1)
                    .top(2.0)
                    .lift(0.2)
                    .floor_stock_to_leave(0.1),
                "levels",
            ),
            1 => (
                operation.stock(placed(rectangle(
                    -20.0,
                    -20.0,
                    self.dice.between(20.0, 22.0),
                    40.0,
                ))),
                "open",
            ),
            2 => (
                operation.stock(placed(disc(0.0, 0.0, self.dice.between(0.5, 3.0)))),
                "lump",
            ),
            3 => {
                let blank = offset(
                    &geo::ConvexHull::convex_hull(&self.pocket).into(),
                    self.dice.between(0.1, 1.5) * tool,
                    0.01 * tool,
                );
                (
                    operation
                        .stock(blank.expect("the hull is in range"))
                        .outside(true),
                    "boss",
                )
            }
            4 => (operation.previous_tool(larger), "previous tool"),
            5 => {
                return (
                    Job::new(self.operation(larger)).then(operation),
                    "two tools",
                );
            }
            6 => (operation.direction(Direction::Conventional), "conventional"),
            7 => (
                operation
                    .finish(true)
                    .stock_to_leave(self.dice.between(0.05, 0.6) * stepover.min(0.2 * tool)),
                "finish",
            ),
            8 => (operation.allow_slotting(true), "slotting"),
            9 => (operation.both_ways(true), "both ways"),
            10 => (operation.strategy(Strategy::Contour), "contour"),
            11 => (operation.strategy(Strategy::Zigzag), "zigzag"),
            12 => (
                operation.integrator(self.dice.pick(Integrator::ALL)),
                "integrator",
            ),
            13 => (
                operation
                    .stock_to_leave(0.03 * tool)
                    .min_radius(self.dice.between(0.02, 1.0) * tool),
                "min radius",
            ),
            _ => {
                let coarse = stepover <= 0.5;
                let mut controller = if coarse {
                    Controller::LinuxCnc
                } else {
                    self.dice.pick(&Controller::ALL[..3])
                };
                let (units, arcs) = (self.dice.pick(Units::ALL), self.dice.chance(0.6));
                // Fanuc's last digit is too coarse for the very smallest stepovers.
                if coarse && stepover > 0.05 {
                    controller = self.dice.pick(&Controller::ALL[..3]);
                }
                let post = Post::new(controller).units(units).arcs(arcs);
                return (Job::new(operation).post(post), "post");
            }
        };
        (Job::new(operation), name)
    }
}
