using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Tells the maintenance that the line file plans from a failure. Such a stop needs no alarm until it overruns, and
/// says nothing of how reliable the machine is. A machine that works on through its maintenance keeps its permits.
/// </summary>
internal static class PlannedStops
{
    // People start a little early and finish a little late, by this share of the stop's length.
    private const double Leeway = 0.25;

    /// <summary>Whether the machine is down for maintenance that has not overrun.</summary>
    public static bool IsInMaintenance(this LiveLine line, int machine) =>
        line.State.Worked <= line.State.Plcs[machine].MaintenanceEndsAt;

    public static int[] MachinesInMaintenance(this LiveLine line) =>
        [.. Enumerable.Range(0, line.State.Plcs.Length).Where(line.IsInMaintenance)];

    /// <summary>Marks the machines that are down for maintenance. Control must have begun.</summary>
    public static void Recognise(LiveLine line)
    {
        if (!line.Layout.Features.HasFlag(PlantFeatures.Maintenance))
            return;

        foreach (var (machine, plc) in line.Layout.Machines.Zip(line.State.Plcs))
        {
            if (plc.Condition() != ReportedState.Down || TimeAllowed(line, machine, plc) is not { } allowed)
                continue;

            var endsAt = line.State.Worked + (long)Math.Min(allowed * line.UnitMicroseconds, 1e15);
            plc.MaintenanceEndsAt = Math.Max(plc.MaintenanceEndsAt ?? 0, endsAt);
            plc.Reason ??= Maintenance.Reason;
        }
    }

    // From now, in time units. Null if there is no new sign that this stop is maintenance.
    private static double? TimeAllowed(LiveLine line, Machine machine, PlcState plc)
    {
        if (machine.Maintenance.Count == 0)
            return null;

        // Any other reason that the PLC gives is believed before the calendar.
        var saysSo = plc.Reason is { } reason && IsPlanned(reason, line.Layout.Plant);
        if (plc.Reason is not null && !saysSo)
            return null;

        var left = machine.Maintenance.Max(stop => TimeLeftOfWindow(stop, line));
        if (plc.MaintenanceEndsAt is not null || (left is null && !saysSo))
            return left;

        // A stop that begins late still takes its whole time.
        var mayBeUnderWay = machine.Maintenance.Where(stop => left is null || TimeLeftOfWindow(stop, line) is not null);
        return Math.Max(left ?? 0, (1 + Leeway) * mayBeUnderWay.Max(stop => stop.Takes));
    }

    private static bool IsPlanned(string reason, Plant plant) =>
        reason.Equals(Maintenance.Reason, StringComparison.OrdinalIgnoreCase)
        || ReasonList.Find(plant.Reasons.Stops, reason).IsPlanned;

    // Null unless one of its stops by the calendar is under way, or about to begin.
    private static double? TimeLeftOfWindow(Maintenance maintenance, LiveLine line)
    {
        var number = maintenance.FirstNotOverBy(line.Clock.ElapsedBy(line.State.Now));
        var window = maintenance.Window(number, line.Layout.Clock);
        var now = line.Controller!.Now;
        var leeway = Leeway * window.Length;
        return window.Length > 0 && now >= window.From - leeway ? window.To + leeway - now : null;
    }
}
