using LineController.Core.Estimation;
using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>What was measured of one machine. A figure is null if its history does not show it.</summary>
/// <param name="Buffer">The places in front of it, where the log shows them full.</param>
internal sealed record MachineCalibration(
    MachineHistory History,
    Stoppages Stoppages,
    MeasuredTime? TimeToFail,
    MeasuredTime? TimeToRepair,
    MeasuredTime? Cycle,
    MeasuredInterval? Yield,
    int? Buffer
)
{
    /// <summary>Its failures by reason. There are none, or at least two.</summary>
    public IReadOnlyList<ModeCalibration> Modes { get; init; } = [];

    /// <summary>Why a figure is missing or not to be relied on.</summary>
    public IReadOnlyList<string> Cautions { get; init; } = [];
}
