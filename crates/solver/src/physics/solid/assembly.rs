//! The weak form: find `u` with `∫ F(∇u) : ∇v + ∮ h u v = ∫ f · v + ∮ g · v` for all `v` that vanish where `u` is prescribed.

use faer::Mat;
use tsolid_base::coordinates;
use tsolid_bezier::{Point, SubFace};

use crate::Error;
use crate::linear::{Block, Proceed, Symmetric, Vector};
use crate::physics::solid::model::Model;
use crate::physics::{Acting, add_local, each_element, gram, triangle};
use crate::problem::Material;
use crate::space::lattice::{Lattice, Sample, VOLUME};

/// The integrals over one cell or face, on its own functions. The matrices are lower triangles by rows, or empty.
struct Local<const C: usize> {
    functions: Vec<u32>,
    matrix: Vec<Block<C>>,
    mass: Vec<Block<1>>,
    load: Vector<C>,
}

pub struct Assembly<const C: usize> {
    pub matrix: Symmetric<C>,
    /// `∫ u v`, if it was asked for.
    pub mass: Option<Symmetric<1>>,
    pub load: Vector<C>,
}

/// The functions' values and gradients at the samples, with a row for each sample, times its entry of `scales`.
fn tabulate(lattice: &Lattice, samples: &[Sample], scales: &[f64], rows: &[[f64; 64]]) -> (Mat<f64>, Mat<f64>) {
    let mut values = Mat::zeros(samples.len(), rows.len());
    let mut gradients = Mat::zeros(samples.len(), 3 * rows.len());
    let scaled = |((numerator, sample), &scale): (([f64; 4], &Sample), &f64)| {
        let (value, gradient) = sample.divide(numerator);
        (value * scale, gradient * scale)
    };
    for (a, row) in rows.iter().enumerate() {
        let points = lattice.evaluate(row).into_iter().zip(samples).zip(scales);
        let jets: Vec<(f64, Point)> = points.map(scaled).collect();
        values.col_as_slice_mut(a).iter_mut().zip(&jets).for_each(|(value, jet)| *value = jet.0);
        for i in 0..3 {
            gradients.col_as_slice_mut(3 * a + i).iter_mut().zip(&jets).for_each(|(slope, jet)| *slope = jet.1[i]);
        }
    }
    (values, gradients)
}

fn moments<const C: usize>(values: &Mat<f64>, densities: &[Point]) -> Vector<C> {
    let moment = |a: usize| values.col_as_slice(a).iter().zip(densities).map(|(v, d)| d * *v).sum::<Point>();
    (0..values.ncols()).map(moment).map(|sum| std::array::from_fn(|c| sum[c])).collect()
}

impl<const C: usize> Assembly<C> {
    /// The stiffness matrix and the load.
    pub fn new(model: &Model, with_mass: bool, proceed: Proceed) -> Result<Self, Error> {
        let (count, cliques) = (model.space.functions.len(), &model.space.supported);
        let (matrix, mass) = (Symmetric::new(count, cliques), with_mass.then(|| Symmetric::new(count, cliques)));
        let mut assembly = Self { matrix, mass, load: vec![[0.0; C]; count] };
        let on_cell = |cell: usize| Local::cell(model, cell, with_mass);
        each_element(cliques.len(), proceed, on_cell, |_, local| assembly.add(local))?;
        let loaded: Vec<&Acting> = model.boundary.iter().filter(|acting| acting.is_loaded()).collect();
        let on_face = |n: usize| Local::face(model, loaded[n], u8::MAX, |at, normal| loaded[n].natural(at, normal));
        each_element(loaded.len(), &|_| true, on_face, |_, local| assembly.add(local))?;
        Ok(assembly)
    }

    /// The equations of the best fit to the prescribed values on the faces that have them.
    pub fn projection(model: &Model) -> Result<Self, Error> {
        let supports = Vec::from_iter(model.boundary.iter().filter(|acting| acting.prescribed_components() != 0));
        let cliques: Vec<Vec<u32>> = supports.iter().map(|acting| model.space.on_face(acting.face)).collect();
        let count = model.space.functions.len();
        let mut assembly = Self { matrix: Symmetric::new(count, &cliques), mass: None, load: vec![[0.0; C]; count] };
        let on_face = |n: usize| {
            let data = |at, normal| Ok((supports[n].prescribed_value(at, normal)?, 1.0));
            Local::face(model, supports[n], supports[n].prescribed_components(), data)
        };
        each_element(supports.len(), &|_| true, on_face, |_, local| assembly.add(local))?;
        Ok(assembly)
    }

    fn add(&mut self, Local { functions, matrix, mass, load }: Local<C>) {
        self.matrix.add(&functions, &matrix);
        self.mass.iter_mut().for_each(|whole| whole.add(&functions, &mass));
        add_local(&mut self.load, &functions, &load);
    }
}

fn check_positive(samples: &[Sample]) -> Result<(), Error> {
    if let Some(sample) = samples.iter().find(|sample| !sample.volume.is_normal() || sample.volume < 0.0) {
        let at = coordinates(sample.position);
        return Err(Error::Spline(format!("the spline is inverted near {at}; build a certified one")));
    }
    Ok(())
}

impl<const C: usize> Local<C> {
    fn cell(model: &Model, cell: usize, with_mass: bool) -> Result<Self, Error> {
        let (functions, samples) = (model.space.supported[cell].clone(), VOLUME.samples(model.mesh, cell));
        check_positive(&samples)?;
        let roots: Vec<f64> = samples.iter().map(|sample| sample.volume.sqrt()).collect();
        let (values, gradients) = tabulate(&VOLUME, &samples, &roots, &model.space.rows(cell, &functions));
        let source =
            |(sample, root): (&Sample, &f64)| Ok(model.problem.source.value(sample.position, Point::zeros())? * *root);
        let load = moments(&values, &samples.iter().zip(&roots).map(source).collect::<Result<Vec<_>, Error>>()?);

        let products = gram(&gradients);
        let block = |a: usize, b: usize| {
            // Entry `[i][k]` is the integral of the slope of `a` along `i` times that of `b` along `k`.
            let (mut s, mut block) = ([[0.0; 3]; 3], [[0.0; C]; C]);
            for (i, k) in (0..9).map(|n| (n / 3, n % 3)) {
                s[i][k] =
                    if a == b && k > i { products[(3 * a + i, 3 * b + k)] } else { products[(3 * b + k, 3 * a + i)] };
            }
            let trace = s[0][0] + s[1][1] + s[2][2];
            for (i, k) in (0..C * C).map(|n| (n / C, n % C)) {
                block[i][k] = match model.problem.material {
                    Material::Elastic { lambda, mu } => lambda * s[i][k] + mu * (s[k][i] + f64::from(i == k) * trace),
                    Material::Conducting(conductivity) => conductivity * trace,
                };
            }
            block
        };
        let mass = with_mass.then(|| gram(&values)).map(|mass| triangle(functions.len(), |a, b| [[mass[(b, a)]]]));
        Ok(Self { matrix: triangle(functions.len(), block), mass: mass.unwrap_or_default(), load, functions })
    }

    /// `∮ g · v`, and `∮ h u v` for some `components`, where `data` gives `g` and `h` by position and normal.
    fn face(
        model: &Model,
        acting: &Acting,
        components: u8,
        data: impl Fn(Point, Point) -> Result<(Point, f64), Error>,
    ) -> Result<Self, Error> {
        let (face, lattice) = (acting.face, Lattice::sub_face(&SubFace::whole(acting.face)));
        let (functions, samples) = (model.space.on_face(face), lattice.samples(model.mesh, face.element));
        check_positive(&samples)?;
        let (mut loads, mut roots) = (Vec::new(), Vec::new());
        for sample in &samples {
            let (normal, area) = sample.facet(face.side);
            let (load, film) = data(sample.position, normal)?;
            loads.push(load * area);
            roots.push((film * area).sqrt());
        }
        let values =
            tabulate(&lattice, &samples, &vec![1.0; samples.len()], &model.space.rows(face.element, &functions)).0;
        let products = gram(&Mat::from_fn(samples.len(), functions.len(), |q, a| values[(q, a)] * roots[q]));
        let entry = |product: f64, i: usize, k: usize| if i == k && components >> i & 1 == 1 { product } else { 0.0 };
        let block =
            |a: usize, b: usize| std::array::from_fn(|i| std::array::from_fn(|k| entry(products[(b, a)], i, k)));
        let (matrix, load) = (triangle(functions.len(), block), moments(&values, &loads));
        Ok(Self { functions, matrix, mass: Vec::new(), load })
    }
}
