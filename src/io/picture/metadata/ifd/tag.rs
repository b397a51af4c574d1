//! The codes of the tags, from TIFF 6.0, EXIF 2.3, GeoTIFF 1.1 and the programs named.

pub const NEW_SUBFILE_TYPE: u16 = 254;
pub const IMAGE_WIDTH: u16 = 256;
pub const IMAGE_LENGTH: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_BYTE_COUNTS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR_CONFIGURATION: u16 = 284;
pub const RESOLUTION_UNIT: u16 = 296;
pub const SOFTWARE: u16 = 305;
pub const PREDICTOR: u16 = 317;
pub const COLOR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_LENGTH: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_BYTE_COUNTS: u16 = 325;
pub const SUB_IFDS: u16 = 330;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const XMP: u16 = 700;
pub const IMAGE_DEPTH: u16 = 32997;
pub const TILE_DEPTH: u16 = 32998;
pub const GEL_FILE: u16 = 33445;
pub const MODEL_PIXEL_SCALE: u16 = 33550;
pub const METAMORPH_PLANES: u16 = 33629;
pub const IPTC: u16 = 33723;
pub const MODEL_TIEPOINT: u16 = 33922;
pub const MODEL_TRANSFORMATION: u16 = 34264;
pub const EXIF: u16 = 34665;
pub const ICC_PROFILE: u16 = 34675;
pub const GEO_KEYS: u16 = 34735;
pub const GEO_DOUBLES: u16 = 34736;
pub const GEO_TEXT: u16 = 34737;
pub const GPS: u16 = 34853;
pub const MAKER_NOTE: u16 = 37500;
pub const PIXEL_X_DIMENSION: u16 = 40962;
pub const PIXEL_Y_DIMENSION: u16 = 40963;
pub const INTEROPERABILITY: u16 = 40965;
pub const GDAL_METADATA: u16 = 42112;
pub const GDAL_NO_DATA: u16 = 42113;
pub const DNG_VERSION: u16 = 50706;
pub const IMAGEJ_COUNTS: u16 = 50838;
pub const IMAGEJ_METADATA: u16 = 50839;
pub const RPC_COEFFICIENTS: u16 = 50844;

/// Whether a tag says how the samples are stored or what range they span. A writer states that anew.
pub fn is_structural(tag: u16) -> bool {
    matches!(
        tag,
        // Size, depth, compression and colour model.
        254..=266 | 277 | 284 | 292 | 293 | 317 | 320 | 338 | 339 | 32995 | 32996
        // Strips, tiles and unused space.
        | 273 | 278 | 279 | 288 | 289 | 322..=328 | 330 | 32997 | 32998
        // JPEG and YCbCr.
        | 347 | 512..=521 | 529..=532
        // Orientation and resolution.
        | 274 | 282 | 283 | 296
        // The least and the greatest sample.
        | 280 | 281 | 340 | 341
    )
}

/// Whether EXIF has this tag in a page's directory, so that it can pass from TIFF to other formats.
pub fn is_exif(tag: u16) -> bool {
    // Description, make, model, software, date, artist and copyright.
    matches!(tag, 270..=272 | 305 | 306 | 315 | 33432 | EXIF | GPS)
}

/// Whether the values hold offsets or pixels of the input, although their type does not show it.
pub fn is_bound_to_its_file(tag: u16) -> bool {
    // MetaMorph's planes, FluoView's header, Photoshop's preview and layers, and Zeiss LSM's header.
    matches!(tag, 33628..=33631 | 34361 | 34362 | 34377 | 37724 | 34412)
}
