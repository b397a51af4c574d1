"""What nibabel, mrcfile, astropy, tifffile and GDAL see in a file."""

import warnings
from dataclasses import dataclass, field
from xml.etree import ElementTree

import mrcfile
import nibabel
import numpy as np
import rasterio
import tifffile
from astropy.io import fits
from astropy.wcs import WCS

METRES = {"meter": 1, "m": 1, "mm": 1e-3, "nm": 1e-9, "Å": 1e-10, "Angstrom": 1e-10}
METRES |= dict.fromkeys(["micron", "um", "µm", "\\u00B5m"], 1e-6)
METRES["\\u00C5"] = 1e-10


@dataclass
class Series:
    """The values have the file's order, with X last or followed by S. Voids are NaN."""

    values: np.ndarray
    dtype: str
    axes: str
    # By the axis' letter: metres where the file has a unit of length, and seconds.
    spacing: dict
    # All else that the file's own format must keep.
    metadata: dict = field(default_factory=dict)
    # From the indices (x, y, z) of a sample's centre to its place in the world.
    world: object = None


def read(path):
    suffix = path.name.removesuffix(".gz").rsplit(".", 1)[1]
    reader = {"nii": nifti, "mrc": mrc, "map": mrc, "fits": sky}.get(suffix, tiff)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return list(reader(path))


def nifti(path):
    image = nibabel.load(path)
    header = image.header
    scale = METRES.get(header.get_xyzt_units()[0], 1)
    spacing = {a: float(s) * scale for a, s in zip("XYZ", header.get_zooms(), strict=False)}
    if image.ndim > 3 and image.shape[3] > 1:
        unit = {"msec": 1e-3, "usec": 1e-6}.get(header.get_xyzt_units()[1], 1)
        spacing["T"] = float(header.get_zooms()[3]) * unit
    metadata = {name: header[name].tobytes() for name in header}
    metadata["extensions"] = [(e.get_code(), e.content) for e in header.extensions]
    metadata["scaling"] = (image.dataobj.slope, image.dataobj.inter)
    metadata["order"] = header.endianness
    axes, dtype = "CTZYX"[-image.ndim :], header.get_data_dtype()
    if dtype.names:
        values = np.stack([np.asarray(image.dataobj)[band].T for band in "RGB"], -1)
        axes, dtype = axes + "S", values.dtype
    else:
        values = image.get_fdata().T

    def world(index):
        forms = (image.affine, header.get_qform(coded=True)[0])
        return [form @ [*index, 1] for form in forms if form is not None]

    yield Series(values.astype(float), dtype.name, axes, spacing, metadata, world)


def mrc(path):
    with mrcfile.open(path) as file:
        header, voxel = file.header, np.array(file.voxel_size.item())
        order = [int(header[name]) - 1 for name in ("mapc", "mapr", "maps")]
        spacing = {a: voxel[i] * 1e-10 for a, i in zip("XYZ", order, strict=False) if voxel[i] > 0}
        restated = {"dmin", "dmax", "dmean", "rms"}
        metadata = {n: header[n].tobytes() for n in set(header.dtype.names) - restated}
        metadata["extended"] = file.extended_header.tobytes()
        axes = "TYX" if file.is_image_stack() else "TZYX"[-file.data.ndim :]
        start = np.array([header.nxstart, header.nystart, header.nzstart])
        origin = np.array(header.origin.item())[order]
        values, dtype = file.data.astype(float), file.data.dtype.name

    def world(index):
        return origin + (index + start * (not origin.any())) * voxel[order]

    yield Series(values, dtype, axes, spacing, metadata, world)


def sky(path):
    with fits.open(path, do_not_scale_image_data=True) as units:
        units.verify("exception")
        others = [u.data.tobytes() for u in units if not u.is_image]
        for unit in units:
            if unit.is_image and unit.data is not None:
                yield sky_image(unit, others)


def sky_image(unit, others):
    header, stored = unit.header, unit.data
    exact = stored.astype(object) * header.get("BSCALE", 1) + header.get("BZERO", 0)
    values = exact.astype(float)
    if "BLANK" in header and stored.dtype.kind != "f":
        values[stored == header["BLANK"]] = np.nan
    names = {"TIME": "T", "CHANNEL": "C", "STOKES": "C"}
    axes, spacing = "", {}
    for number in range(1, stored.ndim + 1):
        axis = names.get(header.get(f"CTYPE{number}"), "XYZTC"[number - 1])
        axes = axis + axes
        if f"CDELT{number}" in header:
            scale = METRES.get(header.get(f"CUNIT{number}"), 1)
            spacing[axis] = abs(header[f"CDELT{number}"]) * scale
    restated = {"DATAMIN", "DATAMAX", "CHECKSUM", "DATASUM", ""}
    cards = [c.image for c in header.cards if c.keyword not in restated]
    wcs = WCS(header)

    def world(index):
        return wcs.all_pix2world([[*index, 0, 0][: wcs.naxis]], 0)

    metadata = {"cards": cards, "tables": others}
    placed = world if "CTYPE1" in header else None
    return Series(values, stored.dtype.name, axes, spacing, metadata, placed)


def tiff(path):
    with tifffile.TiffFile(path) as file:
        if file.is_geotiff:
            yield ground(path)
            return
        for index, series in enumerate(file.series):
            if series.keyframe.is_mask or series.keyframe.is_reduced:
                continue
            describe = {"ome": ome, "imagej": imagej}.get(series.kind)
            spacing, metadata = describe(file, index) if describe else ({}, {})
            metadata["table"] = np.asarray(series.keyframe.colormap).tolist()
            metadata["name"] = series.name
            values = series.asarray().astype(float)
            dtype = series.dtype.name
            # Depths below 8 bits are widened.
            if dtype == "bool":
                values, dtype = 255 * values, "uint8"
            yield Series(values, dtype, series.axes, spacing, metadata)


def ome(file, index):
    root = ElementTree.fromstring(file.ome_metadata)
    pixels = root.findall("{*}Image/{*}Pixels")[index].attrib
    spacing = {
        axis: float(pixels[key]) * METRES.get(pixels.get(key + "Unit", "µm"), 1)
        for axis in "XYZ"
        if (key := "PhysicalSize" + axis) in pixels
    }
    if "TimeIncrement" in pixels:
        spacing["T"] = float(pixels["TimeIncrement"])
    restated = ("OME", "Pixels", "TiffData", "UUID")
    kept = [e for e in root.iter() if e.tag.split("}")[-1] not in restated]
    return spacing, {"xml": [(e.tag, e.attrib, e.text) for e in kept]}


def imagej(file, _):
    metadata, spacing = file.imagej_metadata, {}
    scale = METRES.get(metadata.get("unit"), 1)
    if "unit" in metadata or file.pages.first.resolution != (1, 1):
        spacing = {a: scale / d for a, d in zip("XY", file.pages.first.resolution, strict=False)}
    if "spacing" in metadata:
        spacing["Z"] = abs(metadata["spacing"]) * scale
    if "finterval" in metadata:
        spacing["T"] = metadata["finterval"]
    return spacing, {key: np.asarray(value).tolist() for key, value in metadata.items()}


def ground(path):
    with rasterio.open(path) as file:
        values = file.read(masked=True).astype(float).filled(np.nan)
        values = values * file.scales[0] + file.offsets[0]
        tags = [file.tags(band) for band in range(file.count + 1)]
        metadata = {
            "crs": file.crs.to_wkt(),
            "transform": file.transform,
            "nodata": repr(file.nodata),
            "bands": (file.scales, file.offsets, file.units, file.descriptions),
            "tags": [{k: t[k] for k in t if "STATISTICS" not in k} for t in tags],
        }
        transform, dtype = file.transform, file.dtypes[0]
        spacing = dict(zip("XY", file.res, strict=False))

    def world(index):
        return transform * (index[0] + 0.5, index[1] + 0.5)

    return Series(np.moveaxis(values, 0, -1), dtype, "YXS", spacing, metadata, world)
