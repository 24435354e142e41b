using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>A machine's failures and repairs in a stretch of its history.</summary>
/// <remarks>
/// A planned stop pauses whatever spell it falls in, and a gap cuts it off. Flicker, as from a contact that bounces, is
/// a moment's stop while the machine is up or a moment's run in the middle of a repair. It is no change of state.
/// </remarks>
internal sealed class Stoppages
{
    // Unless the user sets the limit, flicker is shorter than a hundredth of the usual stop, within these bounds.
    private const double FlickersPerUsualStop = 100;
    private const double MinFlickerSeconds = 0.05;
    private const double MaxFlickerSeconds = 1;

    private readonly FailureClock clock;
    private readonly IEnumerable<ActivitySpan> spansAsLogged;

    /// <param name="flickerSeconds">If null, a second, or less for a machine whose real stops are short.</param>
    public Stoppages(MachineHistory machine, TimeRange within, FailureClock clock, double? flickerSeconds)
    {
        this.clock = clock;
        var spans = machine.States.Spans(within);
        FlickerSeconds = flickerSeconds ?? DefaultFlickerSeconds(spans);

        // A last span of no length shows a change that comes just at the end.
        var finalState = new ActivitySpan(within.To, within.To, machine.States.StateAt(within.To));
        spansAsLogged = spans.Append(finalState);

        var before = MachineActivity.Unknown;
        foreach (var span in Spans())
        {
            // A list of stops opens with a failure, although nothing before it shows the machine up.
            if (machine.ListsStops && span.Activity == MachineActivity.Down && span.From == within.From)
                Failures++;
            else if (machine.StatesBothEnds && span.From > within.From)
                RecordStopBesideHole(span.Activity, before);
            Record(span, before);
            before = span.Activity;
        }
        CutOffSpells();
    }

    /// <summary>The times from a repair to the next failure, on the failure clock.</summary>
    public SpellStatistics UpTimes { get; } = new();

    public SpellStatistics Repairs { get; } = new();

    public long Failures { get; private set; }

    /// <summary>The failures that struck while the machine was not working.</summary>
    public long IdleFailures { get; private set; }

    /// <summary>How many spans were left out as flicker.</summary>
    public long Flickers { get; private set; }

    /// <summary>Only a span that is shorter than this can be flicker.</summary>
    public double FlickerSeconds { get; }

    public static bool IsUp(MachineActivity state) =>
        state is not (MachineActivity.Unknown or MachineActivity.Down or MachineActivity.Planned);

    /// <summary>The spans that spells are made of: with flicker smoothed over, and without planned stops.</summary>
    public IEnumerable<ActivitySpan> Spans() =>
        WithoutFlicker(spansAsLogged).Where(span => span.Activity != MachineActivity.Planned);

    /// <summary>True if a machine in this state, in which it is up, comes nearer to its next failure.</summary>
    public bool Wears(MachineActivity state) => state == MachineActivity.Working || clock == FailureClock.Calendar;

    private static double DefaultFlickerSeconds(IEnumerable<ActivitySpan> spans)
    {
        // Stops are weighted by their length, so that no number of flickers makes the usual stop look short.
        var total = 0.0;
        var totalOfSquares = 0.0;
        foreach (var stop in spans.Where(span => span.Activity == MachineActivity.Down))
        {
            total += stop.Seconds;
            totalOfSquares += stop.Seconds * stop.Seconds;
        }
        var usualStop = total > 0 ? totalOfSquares / total : 0;
        return Math.Clamp(usualStop / FlickersPerUsualStop, MinFlickerSeconds, MaxFlickerSeconds);
    }

    private void Record(ActivitySpan span, MachineActivity before)
    {
        if (span.Activity == MachineActivity.Unknown)
            CutOffSpells();
        else if (span.Activity == MachineActivity.Down)
            RecordDown(span, before);
        else
            RecordUp(span, before);
    }

    // An interval says when its stop began and ended, even if nothing is known of the time beside it.
    private void RecordStopBesideHole(MachineActivity activity, MachineActivity before)
    {
        if (before == MachineActivity.Unknown && activity == MachineActivity.Down)
        {
            Failures++;
            Repairs.Begin();
        }
        else if (before == MachineActivity.Down && activity == MachineActivity.Unknown)
        {
            Repairs.End();
        }
    }

    private void RecordDown(ActivitySpan span, MachineActivity before)
    {
        if (IsUp(before))
        {
            Failures++;
            if (before != MachineActivity.Working)
                IdleFailures++;
            UpTimes.End();
            Repairs.Begin();
        }
        Repairs.Extend(span.Seconds);
    }

    private void RecordUp(ActivitySpan span, MachineActivity before)
    {
        if (before == MachineActivity.Down)
        {
            Repairs.End();
            UpTimes.Begin();
        }
        if (Wears(span.Activity))
            UpTimes.Extend(span.Seconds);
    }

    private void CutOffSpells()
    {
        UpTimes.CutOff();
        Repairs.CutOff();
    }

    // Gives each flicker the state before it. Each span is held back until the next is known.
    private IEnumerable<ActivitySpan> WithoutFlicker(IEnumerable<ActivitySpan> spans)
    {
        var before = MachineActivity.Unknown;
        var flickers = 0L;
        ActivitySpan? pending = null;
        foreach (var next in spans)
        {
            if (pending is { } span)
            {
                if (IsFlicker(before, span, next.Activity))
                {
                    flickers++;
                    span = span with { Activity = before };
                }
                // A timeline keeps its last state for a millisecond, only so that the change to it shows.
                if (span.To - span.From == 1 && next.Activity == MachineActivity.Unknown)
                    span = span with { To = span.From };

                before = span.Activity;
                yield return span;
            }
            pending = next;
        }
        Flickers = flickers;
        yield return pending!.Value;
    }

    private bool IsFlicker(MachineActivity before, ActivitySpan span, MachineActivity after)
    {
        if (span.Seconds >= FlickerSeconds)
            return false;
        if (span.Activity == MachineActivity.Down)
            return IsUp(before) && IsUp(after);
        return IsUp(span.Activity) && before == MachineActivity.Down && after == MachineActivity.Down;
    }
}
