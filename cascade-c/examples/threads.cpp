// Finds the Higgs mass for each of some widths, from C++. The threads share the process, and warm it for themselves.

#include <cmath>
#include <cstdio>
#include <future>
#include <memory>
#include <stdexcept>
#include <vector>

#include "cascade.h"

namespace {

void check(CascadeStatus status) {
    if (status != CASCADE_STATUS_OK) {
        throw std::runtime_error(cascade_message());
    }
}

// Calls a function whose last argument receives a handle, and owns that.
template <typename Handle, typename Make, typename... Arguments>
auto owned(void (*release)(Handle *), Make make, Arguments... arguments) {
    Handle *handle = nullptr;
    check(make(arguments..., &handle));
    return std::unique_ptr<Handle, void (*)(Handle *)>(handle, release);
}

// Newton's method, on the logarithm of the width.
double mass_at(double wanted, const CascadeModel *model, const CascadeProcess *decay) {
    constexpr int most_steps = 20;
    constexpr double close_enough = 1e-9;  // GeV
    const auto params = owned(cascade_params_free, cascade_params_new, model);
    const auto warm = owned(cascade_warm_free, cascade_warm_new, decay, nullptr);
    const char *const name = "m_h";
    double mass = 125.0;
    for (int step = 0; step < most_steps; step++) {
        CascadeWidth width{};
        double slope = 0.0;
        check(cascade_params_set(params.get(), name, mass));
        check(cascade_warm_gradient(warm.get(), params.get(), &name, 1, &width, &slope));
        const double change = std::log(wanted / width.value) * width.value / slope;
        mass += change;
        if (std::abs(change) < close_enough) {
            return mass;
        }
    }
    throw std::runtime_error("Newton's method did not converge");
}

}  // namespace

int main() try {
    const auto model = owned(cascade_model_free, cascade_model_standard);
    const auto decay = owned(cascade_process_free, cascade_process_new, model.get(), "H -> Z* Z*, Z* -> l l");

    const std::vector<double> widths = {2e-7, 5e-7, 1e-6};
    std::vector<std::future<double>> masses;
    masses.reserve(widths.size());
    for (const double width : widths) {
        masses.push_back(std::async(std::launch::async, mass_at, width, model.get(), decay.get()));
    }
    for (size_t index = 0; index < widths.size(); index++) {
        std::printf("%.0e GeV at m_h = %.2f\n", widths[index], masses[index].get());
    }
} catch (const std::exception &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
}
