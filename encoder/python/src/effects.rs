use std::collections::HashMap;
use std::sync::Arc;

use pixelnode_effects::canvas::{self, Part, PixelString};
use pixelnode_effects::colour::{Colour, Input, Palette};
use pixelnode_effects::effects::{EFFECTS, Effect};
use pixelnode_effects::position::Points;
use pixelnode_effects::renderer::{self, Content, Look};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

type Words = &'static [&'static str];
type StringRow<'py> = (Vec<(usize, usize)>, String, Bound<'py, PyBytes>, Bound<'py, PyBytes>, u32);
type LookRow = (String, [Vec<[f32; 5]>; 3], f64, f64, Option<String>);

#[derive(FromPyObject)]
pub enum ContentRow<'py> {
    Look(usize),
    Levels(Bound<'py, PyBytes>, String),
}

#[pyfunction]
pub fn effects() -> Vec<(&'static str, &'static str, Words, Words)> {
    EFFECTS.iter().map(|effect| (effect.name, effect.about, effect.uses, effect.colours)).collect()
}

#[pyclass(frozen, module = "outputs._native")]
pub struct Canvas(Arc<canvas::Canvas>);

#[pymethods]
impl Canvas {
    #[new]
    #[pyo3(signature = (size, strings, parts = HashMap::new()))]
    fn new(size: usize, strings: Vec<StringRow>, parts: HashMap<usize, (usize, usize, f32, bool)>) -> PyResult<Self> {
        let strings = strings.into_iter().enumerate().map(|(number, (runs, input_name, xs, ys, seed))| PixelString {
            runs: runs.into_iter().map(|(start, stop)| start..stop).collect(),
            input: input(&input_name),
            points: Points(floats(xs.as_bytes()).zip(floats(ys.as_bytes())).map(Into::into).collect()),
            seed,
            part: parts.get(&number).map(|&(prop, first_pixel, pitch, is_matrix)| Part {
                prop,
                first_pixel,
                pitch,
                is_matrix,
            }),
        });
        Ok(Self(canvas::Canvas::new(size, strings.collect()).map_err(PyValueError::new_err)?.into()))
    }

    fn mix<'py>(&self, py: Python<'py>, before: &[u8], after: &[u8], share: f64) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.0.mix(before, after, share).map_err(PyValueError::new_err)?))
    }
}

#[pyclass(frozen, module = "outputs._native")]
pub struct Renderer(renderer::Renderer);

#[pymethods]
impl Renderer {
    #[new]
    fn new(
        py: Python,
        canvas: &Canvas,
        looks: Vec<LookRow>,
        contents: Vec<Option<(ContentRow, f32)>>,
    ) -> PyResult<Self> {
        let looks = looks.into_iter().map(look).collect::<Result<Vec<_>, _>>().map_err(PyValueError::new_err)?;
        let content = |(row, level)| match row {
            ContentRow::Look(number) => {
                Ok((Content::Effect(looks.get(number).ok_or("there is no such look")?.clone()), level))
            }
            ContentRow::Levels(levels, name) => Ok((Content::Levels(levels.as_bytes().into(), input(&name)), level)),
        };
        let contents: Result<_, &str> = contents.into_iter().map(|row| row.map(content).transpose()).collect();
        let renderer = py.detach(|| renderer::Renderer::new(canvas.0.clone(), contents?));
        renderer.map(Self).map_err(PyValueError::new_err)
    }

    #[getter]
    fn moves(&self) -> bool {
        self.0.moves()
    }

    fn render<'py>(&self, py: Python<'py>, time_s: f64) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0.render(time_s))
    }
}

fn look((effect, colours, speed, size, direction): LookRow) -> Result<Arc<Look>, &'static str> {
    let [rgb, rgbw, rgbww] = colours.map(|each| Palette::new(each.into_iter().map(Colour).collect()));
    Ok(Arc::new(Look {
        effect: Effect::named(&effect).ok_or("there is no such effect")?,
        colours: [rgb?, rgbw?, rgbww?],
        speed,
        size,
        direction: direction.map(|name| name.parse()).transpose()?,
    }))
}

fn input(name: &str) -> Input {
    Input { whites: name.matches('w').count().min(2), wide: name.ends_with("16") }
}

fn floats(bytes: &[u8]) -> impl Iterator<Item = f32> {
    bytes.chunks_exact(4).map(|each| f32::from_ne_bytes([each[0], each[1], each[2], each[3]]))
}
