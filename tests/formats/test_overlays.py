"""A mask, map or reference whose coordinates put it elsewhere than the input gets a warning."""

import mrcfile
import nibabel
import numpy as np
import pytest
import rasterio

WARNING = "another orientation or position"
INPAINT = "inpaint in.{0} -o out.{0} --mask mask.{0} --alpha1 0.05"
OBLIQUE = np.array([[0, -1.6, 1.8, 10], [1.5, 0, 0, -20], [0, 1.2, 2.4, 30], [0, 0, 0, 1]])


def spot(*shape):
    mask = np.zeros(shape, "u1")
    mask.flat[9] = 1
    return mask


@pytest.mark.parametrize("form", ["sform", "qform"])
@pytest.mark.parametrize(
    ("change", "differs"),
    [
        (lambda mask: mask, False),
        (lambda mask: mask.slicer[:, :, 2:3], False),
        (lambda mask: mask.slicer[::-1], True),
        (lambda mask: mask.slicer[:, :, ::-1], True),
        (lambda mask: mask.as_reoriented([[1, 1], [0, 1], [2, 1]]), True),
        (lambda mask: nibabel.Nifti1Image(mask.dataobj, mask.affine + np.eye(4, k=3)), True),
    ],
)
def test_a_nifti_mask(run, noisy, form, change, differs):
    nibabel.save(nibabel.Nifti1Image(noisy(6, 6, 4), OBLIQUE), "in.nii")
    changed = change(nibabel.Nifti1Image(spot(6, 6, 4), OBLIQUE))
    mask = nibabel.Nifti1Image(spot(*changed.shape), None)
    getattr(mask, f"set_{form}")(changed.affine, "scanner")
    nibabel.save(mask, "mask.nii")
    assert (WARNING in run(INPAINT.format("nii"))) == differs


def test_maps_and_references_count_and_a_file_without_coordinates_does_not(run, noisy):
    image = nibabel.Nifti1Image(noisy(8, 8, 8), OBLIQUE)
    nibabel.save(image, "in.nii")
    nibabel.save(image.slicer[::-1], "mirrored.nii")
    nibabel.save(nibabel.Nifti1Image(noisy(8, 8, 8), None), "nowhere.nii")
    for flag in ("--data-weights", "--reference"):
        assert WARNING in run.copy(f"in.nii -o out.nii {flag} mirrored.nii")
        assert WARNING not in run.copy(f"in.nii -o out.nii {flag} nowhere.nii")
    assert WARNING in run("metrics in.nii mirrored.nii")
    zoom = "zoom in.nii --factor 2,1,1 --alpha1 0.05"
    run(f"{zoom} -o finer.nii")
    assert WARNING not in run(f"{zoom} -o out.nii --reference finer.nii")


@pytest.mark.parametrize(
    ("place", "kind", "differs"),
    [
        ((30, 0, 600, 0, -30, 900), "Area", False),
        ((30, 0, 600, 0, -30, 900), "Point", False),
        ((30, 0, 630, 0, -30, 900), "Area", True),
        ((30, 0, 600, 0, 30, 720), "Area", True),
    ],
)
def test_a_geotiff_mask(run, noisy, place, kind, differs):
    def write(name, values, place, kind):
        options = {"crs": "EPSG:32632", "transform": rasterio.Affine(*place), "dtype": values.dtype}
        with rasterio.open(name, "w", "GTiff", 8, 6, 1, **options) as file:
            file.update_tags(AREA_OR_POINT=kind)
            file.write(values, 1)

    write("in.tif", noisy(6, 8), (30, 0, 600, 0, -30, 900), "Area")
    write("mask.tif", spot(6, 8), place, kind)
    assert (WARNING in run(INPAINT.format("tif"))) == differs


@pytest.mark.parametrize("fields", [{}, {"mapc": 2, "mapr": 1}, {"nxstart": -3}])
def test_an_mrc_mask(run, noisy, fields):
    mrcfile.write("in.mrc", noisy(4, 6, 6), voxel_size=2)
    with mrcfile.new("mask.mrc", spot(4, 6, 6)) as file:
        file.voxel_size = 2
        for name, value in fields.items():
            file.header[name] = value
    assert (WARNING in run(INPAINT.format("mrc"))) == bool(fields)
