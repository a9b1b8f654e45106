//! Solid models for tests, benchmarks and soaks.

use pocketmill::Model;

pub type Facet = [[f64; 3]; 3];

/// A prism on a convex `outline`, whose top is that outline scaled by `taper` about its middle.
pub fn frustum(outline: &[[f64; 2]], bottom: f64, top: f64, taper: f64) -> Vec<Facet> {
    let middle =
        [0, 1].map(|axis| outline.iter().map(|at| at[axis]).sum::<f64>() / outline.len() as f64);
    let low = |index: usize| {
        [
            outline[index % outline.len()][0],
            outline[index % outline.len()][1],
            bottom,
        ]
    };
    let high = |index: usize| {
        let [x, y] = [0, 1].map(|axis| middle[axis] + taper * (low(index)[axis] - middle[axis]));
        [x, y, top]
    };
    let sides = (0..outline.len()).flat_map(|at| {
        [
            [low(at), low(at + 1), high(at + 1)],
            [low(at), high(at + 1), high(at)],
        ]
    });
    let ends = (2..outline.len()).flat_map(|at| {
        [
            [low(0), low(at), low(at - 1)],
            [high(0), high(at - 1), high(at)],
        ]
    });
    sides.chain(ends).collect()
}

pub fn block([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Vec<Facet> {
    frustum(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], z0, z1, 1.0)
}

/// An open sheet at `height` over a rectangle of `size` from the origin, in `cells` squares each way.
pub fn terrain(size: [f64; 2], cells: usize, height: impl Fn(f64, f64) -> f64) -> Vec<Facet> {
    let at = |column: usize, row: usize| {
        let (x, y) = (
            size[0] * column as f64 / cells as f64,
            size[1] * row as f64 / cells as f64,
        );
        [x, y, height(x, y)]
    };
    let squares = (0..cells * cells).map(|index| (index % cells, index / cells));
    squares
        .flat_map(|(i, j)| {
            [
                [at(i, j), at(i + 1, j), at(i + 1, j + 1)],
                [at(i, j), at(i + 1, j + 1), at(i, j + 1)],
            ]
        })
        .collect()
}

pub fn model(facets: &[Facet]) -> Model {
    let triangles: Vec<[u32; 3]> = (0..facets.len() as u32)
        .map(|index| [0, 1, 2].map(|corner| 3 * index + corner))
        .collect();
    Model::new(facets.as_flattened(), &triangles).unwrap()
}

pub fn cuboid(low: [f64; 3], high: [f64; 3]) -> Model {
    model(&block(low, high))
}

/// As binary STL, with no normals.
pub fn stl(facets: &[Facet]) -> Vec<u8> {
    let facet = |facet: &Facet| {
        let corners = facet
            .as_flattened()
            .iter()
            .flat_map(|&value| (value as f32).to_le_bytes());
        [0; 12]
            .into_iter()
            .chain(corners)
            .chain([0; 2])
            .collect::<Vec<u8>>()
    };
    [0; 80]
        .into_iter()
        .chain((facets.len() as u32).to_le_bytes())
        .chain(facets.iter().flat_map(facet))
        .collect()
}
