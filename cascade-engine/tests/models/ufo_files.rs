//! The Python of UFO folders, their slips, and their restrictions.

use cascade_engine::Model;
use cascade_runtime::{Decay, Parameters};

use crate::folder::{BASE_WIDTH, Folder};
use crate::{assert_near, assert_one_with, width};

/// Returns the model's warnings.
#[track_caller]
fn assert_like_base(folder: &Folder) -> Vec<String> {
    let model = folder.open().unwrap();
    assert_near(width(&model, "S -> f f~"), BASE_WIDTH);
    model.warnings()
}

#[test]
fn harmless_python_changes_nothing() {
    let wrong = "y = Parameter('y', 'external', 'real', 7, '', 'NEW', [1])";
    let switched = |lines: &str| {
        let lines = format!("import configuration\n{}", lines.replace("WRONG", wrong));
        Folder::base().add("configuration.py", "extra = False\nscheme = 'mw'").add("parameters.py", &lines)
    };
    for folder in [
        Folder::base().add("particles.py", "S.loop_particles = [[[9000002]]],"),
        Folder::base().add("particles.py", "Param.MS.loop_particles = [[[9000002]]]"),
        Folder::base().add("function_library.py", "print('loading')\nprint 'old', 2\ndef unused(z):\n    return z[0]"),
        Folder::base().replace("ZERO = Parameter", "# ").replace("Param.ZERO", "'ZERO'"),
        Folder::base().replace("'Identity(2,1)'", "\"Identity(2,'s1')*Identity('s1',1)\""),
        switched("if configuration.extra:\n    WRONG"),
        switched("if not configuration.extra and scheme == 'mw':\n    pass\nelif True:\n    WRONG\nelse:\n    WRONG"),
        switched("if __name__ == '__main__': WRONG"),
    ] {
        assert_eq!(assert_like_base(&folder), [""; 0]);
    }
}

#[test]
fn the_branch_that_python_takes_is_read() {
    let lines = "big = 1\nif big > 2:\n    pass\nelse:\n    y2 = Parameter('y2', 'internal', 'real', '2*y')";
    let folder = Folder::base().add("parameters.py", lines).replace("*y', order", "*y2', order");
    assert_near(width(&folder.open().unwrap(), "S -> f f~"), 4.0 * BASE_WIDTH);
}

#[test]
fn slips_get_a_warning() {
    let twice = Folder::base().add("parameters.py", "MS = Parameter('MS', 'external', 'real', 100.0, '', 'NEW', [2])");
    assert_one_with(&assert_like_base(&twice), "`MS` is defined twice");
    let goldstone = Folder::base()
        .add("particles.py", "G0 = Particle(250, 'G0', 'G0', 1, 1, Param.MS, Param.ZERO, '', '', 0)")
        .add("vertices.py", "V_2 = Vertex('V_2', [P.fbar, P.f, P.G0], ['1'], [L.FFS], {(0,0): C.GC_1})");
    assert_one_with(&assert_like_base(&goldstone), "Goldstone");
    assert!(goldstone.open().unwrap().process("G0 -> f f~").is_err());
}

#[test]
fn mistakes_are_named() {
    let refusal = |folder: Folder| folder.open().unwrap_err().to_string();
    assert!(refusal(Folder::base().replace("P.S]", "P.S__tilde__]")).contains("`S__tilde__`, which particles.py"));
    assert!(refusal(Folder::base().replace("C.GC_1", "C.GC_9")).contains("`GC_9`, which couplings.py"));
    assert!(refusal(Folder::base().add("particles.py", "Param.MS.value = 3")).contains("sets `value`"));
    assert!(refusal(Folder::base().add("particles.py", "if os.getenv('X'):\n    pass")).contains("particles.py:5"));
}

#[test]
fn the_default_restriction_is_pointed_out() {
    let folder = Folder::base().add("restrict_default.dat", "BLOCK NEW\n 1 0.02\nBLOCK MASS\n 9000001 100");
    assert_one_with(&assert_like_base(&folder), "--restrict default");
    for (name, factor) in [("full", 1.0), ("default", 0.04)] {
        let model = folder.restricted(name);
        assert_near(width(&model, "S -> f f~"), factor * BASE_WIDTH);
        assert_eq!(model.warnings(), [""; 0]);
    }
}

#[test]
fn a_restriction_may_have_defaults_of_its_own() {
    let folder =
        Folder::base().add("restrict_weak.dat", "BLOCK NEW\n 1 0.02").add("param_weak.dat", "BLOCK NEW\n 1 0.2");
    assert_near(width(&folder.restricted("weak"), "S -> f f~"), 4.0 * BASE_WIDTH);
    let written = folder.write();
    let as_in_madgraph = Model::open(format!("{}-weak", written.path().display())).unwrap();
    assert_near(width(&as_in_madgraph, "S -> f f~"), 4.0 * BASE_WIDTH);
}

#[test]
fn a_restriction_freezes_no_mass_of_one() {
    let model =
        Folder::base().add("restrict_unit.dat", "BLOCK NEW\n 1 1.0\nBLOCK MASS\n 9000001 1.0").restricted("unit");
    let mut params = model.params();
    assert_eq!(params.names().collect::<Vec<_>>(), ["MS"]);
    params.apply_card_text("BLOCK MASS\n 9000001 100").unwrap();
    assert_near(model.process("S -> f f~").unwrap().width(&params).unwrap().value, 100.0 * BASE_WIDTH);
}

fn process_warnings(folder: &Folder, process: &str) -> Vec<String> {
    let model = folder.open().unwrap();
    model.process(process).unwrap().warnings(&model.params())
}

#[test]
fn a_process_warns_where_madgraph_differs() {
    let limited = Folder::base()
        .add("coupling_orders.py", "NP = CouplingOrder(name='NP', expansion_order=1, hierarchy=1)")
        .add("particles.py", "F = Particle(7, 'F', 'F', 2, 1, 'MS/2', Param.ZERO, '', '', 0)")
        .add("vertices.py", "V_2 = Vertex('V_2', [P.F, P.f, P.S], ['1'], [L.FFS], {(0,0): C.GC_1})")
        .add("vertices.py", "V_3 = Vertex('V_3', [P.fbar, P.F, P.S], ['1'], [L.FFS], {(0,0): C.GC_1})");
    assert_eq!(process_warnings(&limited, "S -> f f~"), [""; 0]);
    assert_one_with(&process_warnings(&limited, "F -> f f f~"), "NP = 2");

    let dipole =
        Folder::base().replace("spin=1", "spin=3").replace("'Identity(2,1)'", "'complex(0,1)*Sigma(3,-1,2,1)*P(-1,3)'");
    assert_one_with(&process_warnings(&dipole, "S -> f f~"), "`Sigma`");
}
