using LineController.Core.Model;

namespace LineController.Twin.Histories;

/// <summary>What a plant's machines did, whether a journal or another system's log has it.</summary>
/// <param name="Machines">In flow order, as far as that is known.</param>
internal sealed record History(TimeRange Span, IReadOnlyList<MachineHistory> Machines)
{
    // Shifts are listed from the day before the span to beyond its end, for those that cross midnight and for any zone.
    private const int ExtraCalendarDays = 4;

    /// <summary>True if it is made of totals, so that it does not say when anything happened.</summary>
    public bool IsOfTotals => Machines.Any(machine => machine.Totals is not null);

    /// <summary>The machine with this id in any case of letters, or null.</summary>
    public MachineHistory? this[string id] =>
        Machines.FirstOrDefault(machine => machine.Id.Equals(id, StringComparison.OrdinalIgnoreCase));

    /// <summary>The same history with the time outside shifts as planned stops, whatever was logged then.</summary>
    public History During(ShiftCalendar? calendar) =>
        calendar is null || IsOfTotals ? this : OverriddenBy(TimeOutsideShifts(calendar), MachineActivity.Planned);

    /// <summary>The same history with every machine in one state in these ranges, which are in order.</summary>
    public History OverriddenBy(IReadOnlyList<TimeRange> ranges, MachineActivity state)
    {
        var machines = Machines.Select(machine => machine with { States = machine.States.OverriddenBy(ranges, state) });
        return this with { Machines = [.. machines] };
    }

    /// <summary>
    /// The same history with each machine's <see cref="MachineHistory.PlannedStops"/> as planned time.
    /// </summary>
    public History WithPlannedStops()
    {
        var machines = Machines.Select(machine =>
            machine with
            {
                States = machine.States.OverriddenBy(machine.PlannedStops, MachineActivity.Planned),
            }
        );
        return this with { Machines = [.. machines] };
    }

    private static TimeRange ToRange(Period period) =>
        new(period.From.ToUnixTimeMilliseconds(), period.To.ToUnixTimeMilliseconds());

    private List<TimeRange> TimeOutsideShifts(ShiftCalendar calendar)
    {
        var whole = new Period(TimedValue.Instant(Span.From), TimedValue.Instant(Span.To));
        var firstDay = DateOnly.FromDateTime(whole.From.UtcDateTime).AddDays(-1);
        var days = (int)(Span.Seconds / TimeSpan.SecondsPerDay) + ExtraCalendarDays;
        var work = Enumerable.Range(0, days).SelectMany(day => calendar.WorkOn(firstDay.AddDays(day)));
        return [.. whole.Without(work).Select(ToRange)];
    }
}
