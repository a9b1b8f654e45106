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
    }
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
    /// What is switched on during an operation.
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(rename_all = "snake_case")]
    Coolant {
        /// Nothing.
        #[default]
        Off = "off",
        /// M8.
        Flood = "flood",
        /// M7.
        Mist = "mist",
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
    /// What an operation does with its outlines.
    OperationKind {
        /// Clears all that they enclose, or roughs a model.
        #[default]
        Pocket = "pocket",
        /// Cuts along them: outside a part, and otherwise inside.
        Profile = "profile",
        /// Drills at circles or points.
        Drill = "drill",
        /// Mills round holes on a helix.
        Bore = "bore",
        /// Takes the top off the stock.
        Face = "face",
        /// Takes the walls and the floor of a roughed pocket to size.
        Finish = "finish",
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
