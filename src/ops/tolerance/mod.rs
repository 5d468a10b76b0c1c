//! How errors in the data carry over to the results.

mod coefficients;
mod error_model;
mod error_propagation;
mod important_coefficients;
mod monte_carlo;
mod perturbation;
mod spectrum;

family! { "Error tolerance":
    spectrum::Spectrum,
    perturbation::Perturbation,
    error_propagation::ErrorPropagation,
    monte_carlo::MonteCarlo,
    important_coefficients::ImportantCoefficients,
}
