using LineController.Core.Model;

namespace LineController.Twin.Calibration;

/// <summary>What was measured of all the machines, in flow order, and the clock that timed their wear.</summary>
internal sealed record PlantCalibration(FailureClock Clock, IReadOnlyList<MachineCalibration> Machines)
{
    /// <summary>The same with one MTTF and MTTR for each machine, whatever the reasons for its stops.</summary>
    public PlantCalibration WithoutModes() =>
        this with
        {
            Machines = [.. Machines.Select(machine => machine with { Modes = [] })],
        };
}
