use std::collections::HashSet;
use std::sync::Arc;

use pixelnode_effects::canvas::{Canvas, PixelString};
use pixelnode_effects::colour::{Colour, Input, Palette};
use pixelnode_effects::effects::{EFFECTS, Effect};
use pixelnode_effects::position::{Direction, Points};
use pixelnode_effects::renderer::{Content, Look, Renderer};

const RGB16: Input = Input { whites: 0, wide: true };
const YEAR_S: f64 = 365.0 * 86_400.0;

fn look(effect: &'static Effect) -> Look {
    let colours = Palette::new(vec![Colour([1.0, 0.2, 0.0, 0.0, 0.0]), Colour([0.0, 0.5, 1.0, 0.0, 0.0])]).unwrap();
    Look { effect, colours: [colours.clone(), colours.clone(), colours], speed: 1.0, size: 1.0, direction: None }
}

fn string(width: usize, height: usize) -> PixelString {
    let points = Points((0..width * height).map(|at| [(at % width) as f32, (at / width) as f32]).collect());
    PixelString { runs: std::iter::once(0..6 * width * height).collect(), input: RGB16, points, seed: 1, part: None }
}

/// Gives the 16-bit levels at a moment.
fn playing(look: Look, width: usize, height: usize) -> impl Fn(f64) -> Vec<u16> {
    let canvas = Canvas::new(6 * width * height, vec![string(width, height)]).unwrap();
    let renderer = Renderer::new(canvas.into(), vec![Some((Content::Effect(Arc::new(look)), 1.0))]).unwrap();
    move |time_s| renderer.render(time_s).chunks(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect()
}

#[test]
fn every_effect_lights_any_shape_in_any_direction() {
    for effect in EFFECTS {
        for (width, height) in [(1, 1), (2, 1), (1, 5), (50, 1), (7, 6)] {
            for direction in ["forward", "backward", "right", "left", "up", "down", "outward", "inward"] {
                let at = playing(Look { direction: direction.parse().ok(), ..look(effect) }, width, height);
                let peak = (0..40).flat_map(|step| at(f64::from(step) * 0.53)).max();
                assert!(peak > Some(30_000), "{} on {width} × {height}, {direction}", effect.name);
            }
        }
    }
}

#[test]
fn no_effect_jumps_and_none_coarsens_in_a_year() {
    for effect in EFFECTS.iter().filter(|effect| effect.moves()) {
        for start_s in [0.0, YEAR_S] {
            let at = playing(look(effect), 12, 2);
            let frames: Vec<_> = (0..6500).map(|step| at(start_s + f64::from(step) * 0.00197)).collect();
            let steps = frames.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| a.abs_diff(*b)));
            assert!(steps.max() < Some(4000), "{} jumps", effect.name);
            let levels: HashSet<_> = frames.iter().flatten().collect();
            assert!(levels.len() > 1000, "{} has only {} levels", effect.name, levels.len());
        }
    }
}

#[test]
fn the_smallest_and_largest_sizes_draw() {
    for effect in EFFECTS {
        for (size, (width, height)) in [(0.05, (20_000, 1)), (0.05, (140, 140)), (20.0, (3, 2))] {
            assert_eq!(playing(Look { size, ..look(effect) }, width, height)(YEAR_S).len(), 3 * width * height);
        }
    }
}

#[test]
fn a_picture_does_not_depend_on_those_before() {
    for effect in EFFECTS {
        let (busy, fresh) = (playing(look(effect), 30, 1), playing(Look { speed: 2.0, ..look(effect) }, 30, 1));
        (0..50).for_each(|step| drop(busy(step.into())));
        assert_eq!(busy(7.0), fresh(3.5), "{}", effect.name);
    }
}

#[test]
fn an_effect_heeds_the_keys_that_it_lists() {
    for effect in EFFECTS {
        let differs = |changed: Look| playing(changed, 30, 1)(1.3) != playing(look(effect), 30, 1)(1.3);
        assert_eq!(differs(Look { speed: 2.0, ..look(effect) }), effect.uses.contains(&"speed"), "{}", effect.name);
        assert_eq!(differs(Look { size: 2.0, ..look(effect) }), effect.uses.contains(&"size"), "{}", effect.name);
        let backward = Look { direction: Some(Direction::Backward), ..look(effect) };
        assert!(differs(backward) || !effect.uses.contains(&"direction"), "{}", effect.name);
    }
}

#[test]
fn a_blend_keeps_its_light_up_and_its_ends_exact() {
    let (red, green) = (Colour([1.0, 0.0, 0.0, 0.0, 0.0]), Colour([0.0, 1.0, 0.0, 0.0, 0.0]));
    assert_eq!([red.towards(green, 0.0), red.towards(green, 1.0)], [red, green]);
    assert!((red.towards(green, 0.5).0[0] - 0.5f32.sqrt()).abs() < 1e-6);
    assert_eq!(Colour::default().towards(red, 0.25), red.dimmed(0.25));
}

#[test]
fn a_fade_joins_a_level_that_lies_in_two_runs() {
    let canvas = Canvas::new(7, vec![PixelString { runs: vec![6..7, 0..5], ..string(1, 1) }]).unwrap();
    assert_eq!(canvas.mix(&[255, 0, 0, 0, 0, 0, 0], &[1, 0, 0, 0, 0, 9, 1], 0.5), Ok(vec![0, 0, 0, 0, 0, 5, 1]));
    assert!(canvas.mix(&[0; 6], &[0; 7], 0.5).is_err());
}

#[test]
fn a_string_must_fit_the_picture() {
    assert!(Canvas::new(5, vec![string(1, 1)]).is_err());
}
