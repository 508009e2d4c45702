use cascade::prelude::*;

model! { mod parameter { param m_phi = 1; scalar phi { mass: m_ph } } }
model! { mod particle { scalar phi; vertex phi phi phj = i; } }
model! { mod property { scalar phi { mas: 1 } } }
model! { mod charge { scalar S; scalar X+ X- { charge: 1 } vertex S X+ X+ = i; } }
model! { mod index { vector V; fermion f; vertex f f V = i * PL; } }
model! { mod twice { param m = 1; param m = 2; } }
model! { mod recursion { let a = 2 * a; } }
model! { mod semicolon { param a = 1 param b = 2; } }
model! { mod comment { scalar S; # scalar T; } }
model! { mod nesting { let a = (((((((((((((((((((((((((((((((((((((((((((((((((1))))))))))))))))))))))))))))))))))))))))))))))))); } }

fn main() {
    let mut p = parameter::Params::default();
    p.m_phi = 2.0;
    let _ = cascade! { in parameter: phi -> phi phi }.width(&p);
}
