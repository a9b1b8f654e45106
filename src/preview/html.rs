//! Packs a simulation into one page with its player.

const PAGE: &str = include_str!("player/page.html");
const STYLE: &str = include_str!("player/style.css");
const SCRIPTS: [&str; 9] = [
    include_str!("player/trace.js"),
    include_str!("player/stock.js"),
    include_str!("player/shapes.js"),
    include_str!("player/shaders.js"),
    include_str!("player/camera.js"),
    include_str!("player/stage.js"),
    include_str!("player/charts.js"),
    include_str!("player/player.js"),
    include_str!("player/start.js"),
];

/// `data` is the player's, as JSON.
pub(super) fn page(data: &str) -> String {
    // With no `<` in it, nothing in the data can end the script element.
    let data = data.replace('<', "\\u003c");
    PAGE.replacen("/*style*/", STYLE, 1)
        .replacen("/*script*/", &SCRIPTS.concat(), 1)
        .replacen("/*data*/", &data, 1)
}
