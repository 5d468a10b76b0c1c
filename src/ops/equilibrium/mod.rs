//! Computable general equilibrium models.

mod calibrate;
mod calibration;
mod dynamic;
mod economy;
mod experiment;
mod feedback;
mod micro_link;
mod results;
mod solve;
mod survey;

family! { "General equilibrium":
    calibrate::CgeCalibrate,
    solve::CgeSolve,
    dynamic::CgeDynamic,
    micro_link::CgeMicroLink,
}
