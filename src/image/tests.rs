use super::Image;
use ndarray::{Array, Array2, Array3, Array4, array};

#[test]
fn integers_come_back_as_they_were_in_the_order_of_their_axes() {
    let planes = Array::from_shape_fn((2, 3, 4), |(c, y, x)| (1000 * c + 10 * y + x) as i16 - 500);
    let image = Image::from_array(planes.view(), "CYX").unwrap();
    assert_eq!(image.lengths(), [1, 1, 3, 4, 2]);
    assert_eq!(image.levels().unwrap().quantum(), 1.0 / 32767.0);
    let page = image.pages().next().unwrap();
    assert_eq!(page.axes(), "YXC");
    assert_eq!(page.samples()[[2, 3, 1]], 523.0 / 32767.0);
    let joined = image.with_parts(vec![page]).unwrap();
    assert_eq!(joined.to_array::<i16>().unwrap(), planes.into_dyn());
}

#[test]
fn what_does_not_fit_is_refused() {
    for axes in ["", "X", "YY", "ZX", "yx", "YXC", "Yé", "TC"] {
        assert!(Image::new(Array2::zeros((2, 2)), axes).is_err(), "{axes}");
    }
    assert!(Image::new(Array2::zeros((0, 2)), "YX").is_err());
    let image = Image::new(Array3::from_elem((2, 2, 2), f64::NAN), "TYX").unwrap();
    assert!(image.to_array::<u8>().is_err());
    assert!(image.with_samples(Array3::zeros((3, 2, 2))).is_err());
    assert!(image.with_parts(image.pages().take(1).collect()).is_err());
    assert!(image.clone().with_spacing(&[1.0, 0.0]).is_err());
    assert!(image.with_voids(array![true]).is_err());
}

#[test]
fn parts_share_the_samples_and_join_at_another_size() {
    let movie = Array4::from_shape_fn((2, 3, 1, 2), |(t, z, _, x)| (100 * t + 10 * z + x) as f64);
    let image = Image::new(movie, "TZYX").unwrap();
    let image = image.with_spacing(&[3.0, 1.0, 1.0]).unwrap();
    let last = image.volumes().last().unwrap();
    assert!(std::ptr::eq(
        &last.samples()[[2, 0, 1]],
        &image.samples()[[1, 2, 0, 1]]
    ));
    let wider = |page: Image| page.with_samples(Array2::from_elem((2, 4), page.samples()[[0, 1]]));
    let pages = image.pages().map(wider).collect::<Result<_, _>>().unwrap();
    let joined = image.with_parts(pages).unwrap();
    assert_eq!(joined.samples().shape(), [2, 3, 2, 4]);
    assert_eq!(joined.samples()[[1, 2, 1, 3]], 121.0);
    assert_eq!(joined.spacing().unwrap(), [3.0, 0.5, 0.5]);
}

#[test]
fn voids_keep_their_value_unless_they_are_filled() {
    let image = Image::new(array![5.0, -9999.0], "X").unwrap();
    let image = image.with_voids(array![false, true]).unwrap();
    let zoomed = image.with_samples(array![1.0, 2.0, 3.0, 4.0]).unwrap();
    assert_eq!(zoomed.samples(), array![1., 2., -9999., -9999.].into_dyn());
    assert_eq!(
        zoomed.voids().unwrap(),
        array![false, false, true, true].into_dyn()
    );
    let filled = image.without_voids().with_samples(array![5.0, 6.0]);
    assert_eq!(filled.unwrap().into_samples(), array![5.0, 6.0].into_dyn());
}

#[cfg(feature = "pictures")]
#[test]
fn every_dynamic_image_comes_back_with_its_type_and_alpha() {
    use image::{DynamicImage, GrayImage, Rgba, RgbaImage};
    let pixel = |x, y| Rgba([x as u8, y as u8, 200, 51 * x as u8]);
    let source = DynamicImage::from(RgbaImage::from_fn(3, 2, pixel));
    let pictures: [DynamicImage; 10] = [
        source.to_luma8().into(),
        source.to_luma_alpha8().into(),
        source.to_rgb8().into(),
        source.clone(),
        source.to_luma16().into(),
        source.to_luma_alpha16().into(),
        source.to_rgb16().into(),
        source.to_rgba16().into(),
        source.to_rgb32f().into(),
        source.to_rgba32f().into(),
    ];
    for picture in pictures {
        let image = Image::try_from(&picture).unwrap();
        assert_eq!(DynamicImage::try_from(&image).unwrap(), picture);
    }
    let image = Image::try_from(&source).unwrap();
    assert_eq!(image.alpha().unwrap()[[1, 2]], 0.4);
    assert!(GrayImage::try_from(&image).is_err());
}
