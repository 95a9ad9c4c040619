//! Pillowing, untangling and fitting a lattice to a ball.

use tsolid_fixtures::{Blocks, ball};
use tsolid_mesh::{Point, Soup, inspect};
use tsolid_optimize::{Effort, Target, pillow, smooth};
use tsolid_polycube::{Complex, Polycube};
use tsolid_tmesh::{Cell, ControlMesh};

/// A lattice of four cells a side, roughly filling the ball of diameter 1.
fn lattice() -> ControlMesh {
    let blocks = Blocks::lattice(4).scrambled(9);
    let vertices = blocks.vertices.into_iter().map(|p| Point::from(p).add_scalar(-2.0) * 0.2).collect();
    ControlMesh::roots(&Polycube::new(Complex::try_from(blocks.cells).unwrap(), vertices, 0.2)).unwrap()
}

#[test]
fn pillowing_a_cube_moves_its_singular_edges_inside() {
    let census = pillow(&lattice()).unwrap().tmesh().census();
    let counts = (census.extraordinary_boundary, census.extraordinary_interior, census.partial_extraordinary);
    assert_eq!(counts, (8, 8, 12 * 3));
}

#[test]
fn pillowing_keeps_the_boundary_and_its_refinement() {
    let coarse = lattice();
    let mut tmesh = coarse.tmesh().clone();
    tmesh.split(Cell::root(0));
    let refined = ControlMesh::new(tmesh, |_, site| coarse.at(site));
    let centres = |mesh: &ControlMesh| {
        let centre = |(_, nodes): (Cell, [u32; 4])| {
            nodes.map(|n| mesh.positions()[n as usize]).iter().sum::<Point>().map(|x| (x * 1e6).round() as i64).into()
        };
        mesh.boundary().into_iter().map(centre).collect::<std::collections::BTreeSet<[i64; 3]>>()
    };
    assert_eq!(centres(&pillow(&refined).unwrap()), centres(&refined));
}

#[test]
fn a_tangled_mesh_comes_out_valid_and_on_the_surface() {
    let mesh = ball();
    let soup = Soup::new(mesh.vertices, mesh.triangles);
    let surface = inspect(soup).surface.unwrap();
    let frame = surface.frame();
    let target = Target::new(&surface.mapped(|p| frame.to_unit(p)), 0.01);
    let mut mesh = pillow(&lattice()).unwrap();
    // Reflecting the inner nodes through the centre turns the core inside out.
    mesh.positions_mut().iter_mut().filter(|p| p.amax() < 0.25).for_each(|p| *p = -*p);
    smooth(&mut mesh, &target, Effort::Trial, &|_| true);
    let quality = smooth(&mut mesh, &target, Effort::Finish, &|_| true);
    assert!(quality.jacobian() > 0.4, "{}", quality.jacobian());
    let is_on_ball = |node: u32| (mesh.positions()[node as usize].norm() - 0.5).abs() < 0.03;
    assert!(mesh.boundary().iter().flat_map(|face| face.1).all(is_on_ball));
}
