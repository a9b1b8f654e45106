//! The choices that an operation offers.

choices! {
    /// The shape of the path.
    Strategy {
        /// A spiral and trochoidal loops at constant engagement.
        #[default]
        Adaptive = "adaptive",
        /// Loops parallel to the walls, from the inside out. It cannot hold the engagement.
        Contour = "contour",
        /// Parallel rows, then a lap of the walls. It cannot hold the engagement.
        Zigzag = "zigzag",
        /// For a surface: passes that leave the same scallop on every slope. It stands for the default there.
        Scallop = "scallop",
        /// For a surface or a face: rows that all run one way, unless both ways is asked for.
        Parallel = "parallel",
        /// For a surface: level passes, from the top down.
        Waterline = "waterline",
        /// For a surface: one pass along each crease.
        Pencil = "pencil",
    }
}

impl Strategy {
    /// Those that clear a pocket.
    pub const OF_POCKETS: &[Self] = &[Self::Adaptive, Self::Contour, Self::Zigzag];
}

choices! {
    /// Which side the material is on, with the spindle turning clockwise.
    Direction {
        /// On the right of travel.
        #[default]
        Climb = "climb",
        /// On the left of travel.
        Conventional = "conventional",
    }
}

choices! {
    /// The order of cutting when there are several pockets and several levels.
    Order {
        /// Each pocket to full depth before the next.
        #[default]
        ByPocket = "pocket",
        /// Every pocket at one level before the next level.
        ByLevel = "level",
    }
}

choices! {
    /// The repeating loop that cuts a straight slot.
    SlotPattern {
        /// The loop that the steering rule settles into, with a minimum-radius exit.
        #[default]
        Constant = "constant",
        /// Whole circles joined by straight steps.
        Circular = "circular",
        /// A circle whose centre advances steadily.
        Cycloid = "cycloid",
    }
}

choices! {
    /// How many ways of cutting each region are planned and timed, to keep the quickest.
    Effort {
        /// One, and one more for each of both ways and slot clearing.
        Quick = "quick",
        /// Several for each of those two.
        #[default]
        Normal = "normal",
        /// Each of those with several entries and exits.
        Thorough = "thorough",
    }
}
