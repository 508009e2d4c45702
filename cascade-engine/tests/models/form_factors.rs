//! Form factors and propagators, as UFO folders spell them.

use cascade_engine::Model;

use crate::folder::{BASE_WIDTH, Folder};
use crate::{assert_near, width};

fn with_structure(structure: &str) -> Folder {
    Folder::base().input("L", 200.0).replace("'Identity(2,1)'", &format!("\"{structure}\""))
}

fn refusal(folder: &Folder, process: &str) -> String {
    folder.open().unwrap().process(process).unwrap_err().to_string()
}

#[test]
fn a_form_factor_may_be_spelled_in_many_ways() {
    // Each is 4/5 at the scalar's mass.
    for formula in [
        "1/(1 + P(-1,3)*P(-1,3)/L**2)",
        "(1 + P('mu',3)**2/L**2)**(-1)",
        "L**2/(L**2 + (P(-1,1)+P(-1,2))*(P(-1,1)+P(-1,2)))",
        "1/(1 + 2*P(-1,1)*Metric(-1,-2)*P(-2,2)/L**2)",
        "cmath.exp(cmath.log(0.8)*P(-1,3)**2*OverMass2(3))",
        "cmath.sqrt(0.64*P(-1,3)**2)/Mass(3)",
        "(1 - 0.8*P(-1,3)**2/L**2)",
        "(0.8 if P(-1,3)**2 > 1 else 0)",
        "monopole(P(-1,3)*P(-1,3), L)",
        "160/L",
    ] {
        let library = "monopole = Function(name='monopole', arguments=('s', 'm'), expression='1/(1+s/m**2)')";
        let inline = with_structure(&format!("{formula}*Identity(2,1)"));
        let named = with_structure("FF*ProjM(2,1) + ProjP(2,1)*FF")
            .add("form_factors.py", &format!("FF = FormFactor(name='FF', type='real', value=\"{formula}\")"));
        for folder in [inline, named] {
            let model = folder.add("function_library.py", library).open().unwrap();
            assert_near(width(&model, "S -> f f~"), 0.64 * BASE_WIDTH);
        }
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    for (structure, cause) in [
        ("ffct2(P(-1,3)**2)*Identity(2,1)", "`ffct2`, which is no known tensor"),
        ("Identity(2,1)/P(-1,3)", "an index that is not summed over"),
        ("Identity(2,1)/P(-1,4)**2", "numbered from 1 to 3"),
        ("GG*Identity(2,1)", "unknown parameter `GG`"),
    ] {
        let message = refusal(&with_structure(structure), "S -> f f~");
        assert!(message.contains(cause), "{message}");
    }
    let unread = with_structure("FF*Identity(2,1)").add("form_factors.py", "for x in y:\n    pass");
    assert!(refusal(&unread, "S -> f f~").contains("form_factors.py:1"));
}

/// A heavy fermion decays through two scalars, of which the second has the propagator `K` if this file defines any.
fn two_mediators(propagators: &str) -> Folder {
    let own = if propagators.is_empty() { "" } else { ", propagator=Prop.K" };
    let mut folder = Folder::base()
        .add("propagators.py", propagators)
        .add("particles.py", "N = Particle(7, 'N', 'N', 2, 1, 'MS/2', Param.ZERO, '', '', 0)")
        .add("particles.py", &format!("R = Particle(8, 'R', 'R', 1, 1, 'MS/3', 'MS/30', '', '', 0{own})"));
    for legs in ["P.fbar, P.f, P.R", "P.N, P.f, P.R", "P.fbar, P.N, P.R", "P.N, P.f, P.S", "P.fbar, P.N, P.S"] {
        folder = folder.add("vertices.py", &format!("V = Vertex('V', [{legs}], ['1'], [L.FFS], {{(0,0): C.GC_1}})"));
    }
    folder
}

#[test]
fn a_numerator_may_have_its_i_or_leave_it_out() {
    let of = |propagators: &str| width(&two_mediators(propagators).open().unwrap(), "N -> f f f~");
    let below = "P(-1,id)**2 - Mass(id)**2 + 1j*Mass(id)*Width(id)";
    for propagators in [
        format!("K = Propagator(name='K', numerator='1', denominator='{below}')"),
        format!("K = Propagator(name='K', numerator='complex(0,1)', denominator='{below}')"),
        "K = Propagator(name='K', numerator='1')".to_owned(),
        // Beside a real numerator, an imaginary one gets a further i.
        format!("S = Propagator('S', '1')\nK = Propagator('K', 'complex(0,1)', 'complex(0,1)*({below})')"),
    ] {
        assert_near(of(&propagators), of(""));
    }
}

#[test]
fn a_tensor_propagator_has_the_indices_of_the_format() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/models/high_spin_ufo");
    let copy = tempfile::tempdir().unwrap();
    for entry in std::fs::read_dir(source).unwrap().map(Result::unwrap) {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        std::fs::write(copy.path().join(entry.file_name()), text.replace("spin=5", "spin=5, propagator=Prop.K"))
            .unwrap();
    }
    let b = |mu: u32, nu: u32| format!("(Metric({mu},{nu}) - P({mu},id)*P({nu},id)*OverMass2(id))");
    let numerator = format!("({}*{} + {}*{})/2 - {}*{}/3", b(1, 51), b(2, 52), b(1, 52), b(2, 51), b(1, 2), b(51, 52));
    std::fs::write(copy.path().join("propagators.py"), format!("K = Propagator('K', '{numerator}')")).unwrap();
    let [plain, custom] = [source.as_ref(), copy.path()].map(|path| Model::open(path).unwrap());
    assert_near(width(&custom, "S -> U T*, T* -> V V"), width(&plain, "S -> U T*, T* -> V V"));
}
