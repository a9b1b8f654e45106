//! The header in the repository is the one that the source generates.

#[test]
fn the_header_is_current() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let (config, mut generated) = (cbindgen::Config::from_root_or_default(folder), Vec::new());
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let header = folder.join("include/pocketmill.h");
    if std::env::var_os("UPDATE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(header)
            .unwrap()
            .replace("\r\n", "\n"),
        String::from_utf8(generated).unwrap()
    );
}
