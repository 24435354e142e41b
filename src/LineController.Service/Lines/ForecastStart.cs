using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Service.Lines;

/// <summary>A copy of where a line stands, for another thread to forecast from.</summary>
/// <param name="WorkingTime">The controller's time, which stands still between shifts.</param>
/// <param name="At">The same moment by the wall clock.</param>
internal sealed record ForecastStart(
    Layout Layout,
    ControlSettings Settings,
    PlantState State,
    double WorkingTime,
    DateTimeOffset At
)
{
    /// <summary>The ids of the machines that hold the line up.</summary>
    public IReadOnlyList<string> StalledIds =>
        [.. State.Stalled.Except(OutOfUse).Select(machine => Layout.Machines[machine].Id)];

    /// <summary>The bypassed machines whose stations work without them. They stay down, and hold nothing up.</summary>
    public IReadOnlyList<int> OutOfUse { get; init; } = [];

    /// <summary>Copies the line's state, or returns null if control has not begun.</summary>
    public static ForecastStart? Capture(LiveLine line)
    {
        if (line.Controller is not { } controller)
            return null;

        // In shadow mode the machines take no notice of the controller.
        var settings = line.State.Shadow ? line.Settings.WithPolicy(Policy.Push) : line.Settings;
        var at = Microseconds.Instant(line.State.Now);
        var stalled = Enumerable.Range(0, line.Layout.Machines.Count).Where(m => MachineView.IsHoldingUp(line, m));
        int[] outOfUse =
        [
            .. Enumerable
                .Range(0, line.Layout.Machines.Count)
                .Where(m => line.State.Plcs[m].Presumed == ReportedState.Down),
        ];
        var state = PlantState.Of(controller) with
        {
            Stalled = [.. stalled.Union(outOfUse)],
            InMaintenance = line.MachinesInMaintenance(),
        };
        return new ForecastStart(line.Layout, settings, state, controller.Now, at) { OutOfUse = outOfUse };
    }
}
