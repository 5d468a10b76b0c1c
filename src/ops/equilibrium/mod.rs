//! Computable general equilibrium models.

mod calibration;
mod economy;
mod experiment;
mod feedback;
mod results;
mod survey;

family! { "General equilibrium":
    calibrate::CgeCalibrate,
    solve::CgeSolve,
    dynamic::CgeDynamic,
    micro_link::CgeMicroLink,
}
