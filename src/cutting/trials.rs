//! Fits Taylor's constants to a table of tool life trials.

use super::Taylor;
use crate::support::error::Error;
use crate::support::text;

/// The names that each column may have: life, speed, and then the factors in the order of [`Taylor::EXPONENTS`].
const COLUMNS: [&[&str]; 7] = [
    &["life", "toollife", "t"],
    &["speed", "surfacespeed", "cuttingspeed", "v", "vc"],
    &["diameter", "tool", "tooldiameter", "dc"],
    &["depth", "axialdepth", "ap"],
    &["feedpertooth", "fz", "chipload"],
    &["width", "stepover", "radialwidth", "w", "ae"],
    &["flutes", "teeth", "z"],
];
/// The unit that each column must be in, if its heading names one.
const UNITS: [&[&str]; 7] = [
    &["min", "minutes"],
    &["mmin"],
    &["mm"],
    &["mm"],
    &["mm", "mmtooth"],
    &["mm"],
    &[],
];
/// The side of the law that each factor is on: the diameter lengthens the life, and the others shorten it.
const SIGNS: [f64; 5] = [1.0, -1.0, -1.0, -1.0, -1.0];

/// Taylor's constants, fitted to trials.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The constants. The exponent of a factor that the trials do not vary is zero.
    pub taylor: Taylor,
    /// How many trials there were.
    pub trials: usize,
    /// The root mean square error in the logarithm of life: about the relative error.
    pub scatter: f64,
}

impl Fit {
    /// The share by which the cost of a cut at its best speed changes, if the life is shorter by the scatter, and if it is longer.
    pub fn cost_scatter(&self) -> [f64; 2] {
        [self.scatter, -self.scatter].map(|error| self.taylor.life_exponent() * error.exp_m1())
    }
}

/// Fits the extended Taylor law to a CSV table by least squares on logarithms.
///
/// The table needs columns `life` (minutes) and `speed` (m/min), and may have `feed per tooth`, `depth`,
/// `width`, `diameter` (mm) and `flutes`. It may use commas, semicolons or tabs, and have a title above.
///
/// ```
/// let fit = pocketmill::cutting::fit_trials(b"speed;life\n100;32,0\n200;1\n")?;
/// assert_eq!(fit.taylor.to_string(), "cv=200,m=0.2");
/// # Ok::<(), pocketmill::Error>(())
/// ```
///
/// # Errors
/// If the table cannot be read, or the trials do not settle the constants.
pub fn fit_trials(csv: &[u8]) -> Result<Fit, Error> {
    let rows = read(&text::decode(csv))?;
    let count = rows.len() as f64;
    let mean = |column: usize| rows.iter().map(|row| row[column]).sum::<f64>() / count;
    let means: [f64; 7] = std::array::from_fn(mean);
    let covariance = |a: usize, b: usize| {
        rows.iter()
            .map(|row| (row[a] - means[a]) * (row[b] - means[b]))
            .sum::<f64>()
    };
    let varied: Vec<usize> = (1..7)
        .filter(|&column| covariance(column, column) > 1e-12)
        .collect();
    if varied.first() != Some(&1) {
        return Err(Error::file(
            "the trials need at least two different speeds".to_owned(),
        ));
    }
    let mut matrix: Vec<Vec<f64>> = varied
        .iter()
        .map(|&a| {
            varied
                .iter()
                .chain(&[0])
                .map(|&b| covariance(a, b))
                .collect()
        })
        .collect();
    for (pivot, &column) in varied.iter().enumerate() {
        if matrix[pivot][pivot] < 1e-9 * covariance(column, column) {
            return Err(Error::file(format!(
                "the trials do not vary {} apart from the other columns",
                COLUMNS[column][0]
            )));
        }
        let lead: Vec<f64> = matrix[pivot]
            .iter()
            .map(|value| value / matrix[pivot][pivot])
            .collect();
        for row in &mut matrix {
            let factor = row[pivot];
            row.iter_mut()
                .zip(&lead)
                .for_each(|(value, lead)| *value -= factor * lead);
        }
        matrix[pivot] = lead;
    }
    let slopes: Vec<(usize, f64)> = varied
        .iter()
        .zip(&matrix)
        .map(|(&column, row)| (column, row[varied.len()]))
        .collect();
    let predict = |row: &[f64; 7]| {
        means[0]
            + slopes
                .iter()
                .map(|&(column, slope)| slope * (row[column] - means[column]))
                .sum::<f64>()
    };
    let m = -slopes[0].1.recip();
    let unsound =
        |error: Error| Error::file(format!("the trials do not follow Taylor's law: {error}"));
    let mut taylor = Taylor::new((m * predict(&[0.0; 7])).exp(), m).map_err(unsound)?;
    for &(column, slope) in &slopes[1..] {
        taylor = taylor
            .exponent(Taylor::EXPONENTS[column - 2], SIGNS[column - 2] * m * slope)
            .map_err(unsound)?;
    }
    let scatter = (rows
        .iter()
        .map(|row| (row[0] - predict(row)).powi(2))
        .sum::<f64>()
        / count)
        .sqrt();
    Ok(Fit {
        taylor,
        trials: rows.len(),
        scatter,
    })
}

/// The logarithm of each column in each trial; zero for a column that is not there.
fn read(text: &str) -> Result<Vec<[f64; 7]>, Error> {
    for delimiter in [b',', b';', b'\t', b'|'] {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        let mut records = reader
            .records()
            .map_while(Result::ok)
            .filter(|record| record.iter().any(|cell| !cell.trim().is_empty()));
        let place = |record: &csv::StringRecord, column: usize| {
            record
                .iter()
                .position(|cell| COLUMNS[column].contains(&heading(cell).0.as_str()))
        };
        let Some(header) =
            records.find(|record| place(record, 0).is_some() && place(record, 1).is_some())
        else {
            continue;
        };
        let places: [Option<usize>; 7] = std::array::from_fn(|column| place(&header, column));
        for (column, cell) in places
            .iter()
            .enumerate()
            .filter_map(|(column, place)| Some((column, &header[(*place)?])))
        {
            if heading(cell).1.is_some_and(|unit| {
                !UNITS[column].is_empty() && !UNITS[column].contains(&unit.as_str())
            }) {
                return Err(Error::file(format!(
                    "the column `{cell}` must be in minutes, m/min or mm"
                )));
            }
        }
        let width = header.len();
        let row = |record: csv::StringRecord| {
            let line = record.position().map_or(0, csv::Position::line);
            if record
                .iter()
                .skip(width)
                .any(|cell| !cell.trim().is_empty())
            {
                return Err(Error::file(format!(
                    "line {line} has more cells than the heading; quote numbers with decimal commas"
                )));
            }
            let mut row = [0.0; 7];
            for (column, place) in places
                .iter()
                .enumerate()
                .filter_map(|(column, place)| Some((column, (*place)?)))
            {
                let cell = record.get(place).unwrap_or_default().trim();
                let fault = |problem: &str| {
                    Error::file(format!(
                        "line {line}: the {} `{cell}` {problem}",
                        header[place].trim()
                    ))
                };
                row[column] = number(cell).map_err(fault)?.ln();
            }
            Ok(row)
        };
        return records.map(row).collect();
    }
    Err(Error::file(
        "no heading row has both a `life` and a `speed` column".to_owned(),
    ))
}

/// A heading's name and the unit in brackets after it, each as bare lower-case letters.
fn heading(cell: &str) -> (String, Option<String>) {
    let bare = |text: &str| {
        text.chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    match cell.split_once(['(', '[']) {
        Some((name, unit)) => (bare(name), Some(bare(unit))),
        None => (bare(cell), None),
    }
}

fn number(cell: &str) -> Result<f64, &'static str> {
    let thousands = |(whole, rest): (&str, &str)| {
        rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
    };
    if cell.split_once(',').is_some_and(thousands) {
        return Err(
            "could have a decimal comma or a thousands separator; write it with a point or without either",
        );
    }
    cell.replace(',', ".")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value > 0.0)
        .ok_or("is not a positive number")
}
