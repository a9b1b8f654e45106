//! Tells the shapes that are asked for by their layer, colour or id.

use super::colour::Colour;
use crate::support::error::Error;
use std::collections::BTreeSet;

/// No more names than this are listed in a message.
const MOST_LISTED: usize = 30;

/// How a line is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Style {
    #[default]
    Solid,
    Dashed,
    /// A centre or phantom line.
    Construction,
    /// The boundary of a hatch.
    Hatch,
}

/// What a file says of a shape, besides where it is.
#[derive(Clone, Debug, Default)]
pub(super) struct Tag {
    /// Outermost first, as are the ids.
    pub layers: Vec<String>,
    pub ids: Vec<String>,
    /// Of its fill and its stroke.
    pub colours: Vec<Colour>,
    pub style: Style,
}

/// Names, as the user gave them.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub layers: Vec<String>,
    pub colours: Vec<String>,
    pub ids: Vec<String>,
}

impl Names {
    pub fn is_empty(&self) -> bool {
        self.layers.is_empty() && self.colours.is_empty() && self.ids.is_empty()
    }
}

/// Passes a shape that has one of the names of each kind that is given.
pub(super) struct Filter<'a> {
    names: &'a Names,
    colours: Vec<Vec<Colour>>,
    /// Which of the names some shape has had, in the order of [`Self::matches`].
    met: Vec<bool>,
    seen_colours: BTreeSet<Colour>,
}

impl<'a> Filter<'a> {
    pub fn new(names: &'a Names) -> Result<Self, Error> {
        let colours = names
            .colours
            .iter()
            .map(|name| Colour::meant_by(name))
            .collect::<Result<_, _>>()?;
        let met = vec![false; names.layers.len() + names.colours.len() + names.ids.len()];
        Ok(Self {
            names,
            colours,
            met,
            seen_colours: BTreeSet::new(),
        })
    }

    /// Whether `tag` has each of the layers, each of the colours, and each of the ids.
    fn matches(&self, tag: &Tag) -> [Vec<bool>; 3] {
        let among = |wanted: &[String], own: &[String]| {
            wanted
                .iter()
                .map(|name| {
                    own.iter()
                        .any(|own| own.to_lowercase() == name.to_lowercase())
                })
                .collect()
        };
        let has_colour = |meant: &Vec<Colour>| {
            meant
                .iter()
                .any(|&wanted| tag.colours.iter().any(|own| own.is(wanted)))
        };
        [
            among(&self.names.layers, &tag.layers),
            self.colours.iter().map(has_colour).collect(),
            among(&self.names.ids, &tag.ids),
        ]
    }

    pub fn passes(&mut self, tag: &Tag) -> bool {
        let matches = self.matches(tag);
        self.met
            .iter_mut()
            .zip(matches.iter().flatten())
            .for_each(|(met, has)| *met |= has);
        self.seen_colours.extend(&tag.colours);
        matches
            .iter()
            .all(|kind| kind.is_empty() || kind.contains(&true))
    }

    /// Whether it passes `tag` but for its colour.
    pub fn passes_in_any_colour(&self, tag: &Tag) -> bool {
        let [layers, _, ids] = self.matches(tag);
        [layers, ids]
            .iter()
            .all(|kind| kind.is_empty() || kind.contains(&true))
    }

    /// None if no colour is asked for.
    pub fn wants_colour(&self, colour: Colour) -> Option<bool> {
        (!self.colours.is_empty()).then(|| {
            self.colours
                .iter()
                .flatten()
                .any(|&wanted| colour.is(wanted))
        })
    }

    /// Whether it names the shapes themselves, which are then read however they are drawn.
    pub fn is_by_name(&self) -> bool {
        !self.names.layers.is_empty() || !self.names.ids.is_empty()
    }

    /// Refuses a name that no shape has had. `layers` are the drawing's.
    pub fn check<'l>(&self, layers: impl Iterator<Item = &'l String>) -> Result<(), Error> {
        let Some(unmet) = self.met.iter().position(|met| !met) else {
            return Ok(());
        };
        let list = |what: &str, names: Vec<String>| match names.is_empty() {
            true => format!("it has no {what}"),
            false => format!("its {what} are {}", names.join(", ")),
        };
        let Names {
            layers: wanted_layers,
            colours,
            ids,
        } = self.names;
        if let Some(layer) = wanted_layers.get(unmet) {
            let known = list("layers", layers.take(MOST_LISTED).cloned().collect());
            return Err(Error::parameter(
                "layer",
                format!("the drawing has nothing on `{layer}`; {known}"),
            ));
        }
        if let Some(colour) = colours.get(unmet - wanted_layers.len()) {
            let known = list(
                "colours",
                self.seen_colours
                    .iter()
                    .take(MOST_LISTED)
                    .map(Colour::to_string)
                    .collect(),
            );
            return Err(Error::parameter(
                "colour",
                format!("the drawing has nothing in `{colour}`; {known}"),
            ));
        }
        let id = &ids[unmet - wanted_layers.len() - colours.len()];
        Err(Error::parameter(
            "id",
            format!("the drawing has no shape `{id}`; inspect lists the id of each face"),
        ))
    }
}
