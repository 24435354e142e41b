using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part stops servers for planned maintenance. Like a failure it pauses the work, and the server does not wear.
internal sealed partial class Shop<TControl>
{
    // One for each entry of a machine's maintenance that goes by the calendar. Each has a timer.
    private readonly CalendarEntry[] calendarEntries;

    private static CalendarEntry[] CalendarEntriesOf(Layout layout)
    {
        var entries =
            from machine in layout.Machines.Index()
            from maintenance in machine.Item.Maintenance
            where maintenance.FirstStart is not null
            select new CalendarEntry(machine.Index, maintenance);
        return [.. entries];
    }

    private void ScheduleMaintenance(int entryIndex)
    {
        var entry = calendarEntries[entryIndex];
        entry.Window = entry.Maintenance.Window(entry.StopsScheduled, Equipment.Layout.Clock);
        entry.StopsScheduled++;
        timers.Set(firstCalendarSlot + entryIndex, Math.Max(entry.Window.From, Now));
    }

    private void BeginCalendarMaintenance(int entryIndex)
    {
        var entry = calendarEntries[entryIndex];
        var length = entry.Window.To - Now;
        ScheduleMaintenance(entryIndex);
        if (length <= 0)
            return;

        foreach (var server in serversByMachine[entry.Machine])
        {
            server.Upkeep!.AddDue(entry.Maintenance, length);
            StopIfMaintenanceIsDue(server);
        }
    }

    private void StopIfMaintenanceIsDue(Server server)
    {
        if (server.IsDown || server.Upkeep!.Due.Count == 0)
            return;

        finishes.Remove(server.Slot);
        Interrupt(server);
        BeginMaintenance(server);
        ReportServersUp(server.MachineIndex, change: -1);
    }

    private void BeginMaintenance(Server server)
    {
        if (double.IsFinite(server.FailsAt))
            server.WearLeft = server.FailsAt - Now;
        server.FailsAt = double.PositiveInfinity;

        var stop = server.Upkeep!.Due.Dequeue();
        server.Enter(MachineActivity.Planned, Now);
        BeginStop(server, stop.Length, stop.Crew);
    }

    private sealed class CalendarEntry(int machine, Maintenance maintenance)
    {
        public int Machine { get; } = machine;

        public Maintenance Maintenance { get; } = maintenance;

        public long StopsScheduled { get; set; }

        /// <summary>The stop that its timer is set for.</summary>
        public MaintenanceWindow Window { get; set; }
    }
}
