using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Calibration;

/// <summary>A time for which a machine was up and the stop that followed, as far as either was watched.</summary>
internal sealed class UpAndDown
{
    /// <summary>On the failure clock.</summary>
    public double UpSeconds { get; private set; }

    public double DownSeconds { get; private set; }

    /// <summary>False if a gap or the end of the history came before any stop.</summary>
    public bool HasStop { get; private set; }

    /// <summary>True if the machine was seen to go from up to down.</summary>
    public bool FailedWhileWatched { get; private set; }

    /// <summary>True if it is known when the stop began, even if nothing is known of the time before.</summary>
    public bool HasStopBegin { get; private set; }

    public bool HasStopEnd { get; private set; }

    /// <summary>True if the machine was not watched after this.</summary>
    public bool EndsInGap { get; private set; }

    /// <summary>The number of the stop's reason in the machine's <see cref="ReasonLog"/>.</summary>
    public int Reason { get; private set; } = ReasonLog.NoReason;

    /// <summary>Cuts a history into these, by the rules by which <see cref="Stoppages"/> counts failures.</summary>
    public static IEnumerable<UpAndDown> In(MachineHistory machine, Stoppages stoppages, TimeRange within)
    {
        var current = new UpAndDown();
        var before = MachineActivity.Unknown;

        // A stop that begins in a break has its reason there, so reasons count from when it was last not down.
        var notDownUntil = within.From;
        foreach (var span in stoppages.Spans())
        {
            if (span.Activity == MachineActivity.Down)
            {
                var isStated = span.From == within.From ? machine.ListsStops : machine.StatesBothEnds;
                var reason = machine.Reasons.FirstIn(new TimeRange(notDownUntil, Math.Max(span.To, span.From + 1)));
                current.AddDown(span, followsUp: Stoppages.IsUp(before), isStated, reason);
            }
            else
            {
                var isGap = span.Activity == MachineActivity.Unknown;
                if (isGap || current.HasStop)
                {
                    current.EndsInGap = isGap;
                    current.HasStopEnd = !isGap || machine.StatesBothEnds;
                    yield return current;
                    current = new UpAndDown();
                }
                if (!isGap && stoppages.Wears(span.Activity))
                    current.UpSeconds += span.Seconds;
                notDownUntil = span.To;
            }
            before = span.Activity;
        }
        current.EndsInGap = true;
        yield return current;
    }

    /// <param name="isStated">True if the log says that a stop began just then.</param>
    private void AddDown(ActivitySpan span, bool followsUp, bool isStated, int reason)
    {
        if (!HasStop)
        {
            HasStop = true;
            FailedWhileWatched = followsUp;
            HasStopBegin = followsUp || isStated;
        }
        DownSeconds += span.Seconds;
        Reason = reason;
    }
}
