using LineController.Service.Protocols.Native;
using LineController.Service.Signals;

namespace LineController.Service.Commissioning;

/// <summary>Judges whether one machine's signals are live and plausible.</summary>
/// <param name="signals">Null for a machine that reports in LineController's own messages.</param>
/// <param name="now">In microseconds since 1970.</param>
internal sealed class SignalChecks(Observation seen, MachineSignals? signals, long now)
{
    private const long MostSkewMicroseconds = 10_000_000;

    // A counter may run this much faster than the line file's cycle time, by chance and by rounding.
    private const double SpeedMargin = 1.5;
    private const int PartsOfDoubt = 3;

    /// <param name="views">The signals that a site file maps for it.</param>
    public IEnumerable<Finding> Live(IReadOnlyList<SignalView> views)
    {
        foreach (var view in views.Where(view => !view.IsGood))
            yield return new Finding(Question.Live, Verdict.No, $"{view.Signal}: {view.Meaning}", FixFor(view));

        if (seen.FirstHeardAt is null)
        {
            if (views.All(view => view.IsGood))
                yield return NeverHeard();
            yield break;
        }

        var silence = seen.Layout.Plant.Control.Silence;
        if (Math.Max(seen.LongestSilence, now - seen.LastHeardAt) > silence.TotalMicroseconds)
        {
            var text = $"It was silent for over {silence.TotalSeconds} s, and would count as down.";
            yield return new Finding(Question.Live, Verdict.No, text, "Have it report at least every 5 s.");
        }
        if (signals is not null && signals.Mapping.FindSignal(SignalRole.Heartbeat) is null)
        {
            const string Text =
                "It has no heartbeat, so a gateway could go on serving the values of a PLC that is off.";
            yield return new Finding(
                Question.Live,
                Verdict.Unproven,
                Text,
                "Map a number that the PLC keeps changing."
            );
        }
    }

    public IEnumerable<Finding> Plausible()
    {
        if (seen.FirstHeardAt is not { } firstHeardAt)
            return [];

        Finding?[] findings =
        [
            MissingCounter(),
            UnknownWord(),
            .. seen.Counters.Select(CounterFault),
            CountersDisagree(),
            CountsWhileDown(),
            ImpossibleLevel(),
            WrongClock(),
            NoCountYet(firstHeardAt),
        ];
        return findings.OfType<Finding>();
    }

    private static string FixFor(SignalView view) =>
        view switch
        {
            { Value: null } => $"Check that {view.Tag} is there. Probing the source's address lists what is.",
            { Signal: "heartbeat" } =>
                "Check that the PLC runs. A bit that is sampled slowly can look still, so prefer a number.",
            _ => "Map it, or choose another variable.",
        };

    private static Finding Implausible(Verdict verdict, string text, string fix) =>
        new(Question.Plausible, verdict, text, fix);

    private Finding NeverHeard()
    {
        var topic = NativeMessages.Topic(seen.Layout.Plant.Id, "machines", seen.Machine.Id, "status");
        var fix = signals is null
            ? $"Have its PLC publish on {topic}, not retained, and let this user read that. Or map it in a site file."
            : "Have its source send fresh values: retained ones are no sign of life.";
        return new Finding(Question.Live, Verdict.No, "It has not reported.", fix);
    }

    private Finding? MissingCounter() =>
        seen.LoadCounters.Count == 0 && signals is null
            ? Implausible(Verdict.No, "It reports no part counter.", "Have it send started or finished.")
            : null;

    private Finding? UnknownWord() =>
        signals is null && seen.Status?.Problem is { } problem
            ? Implausible(Verdict.Doubtful, problem, "Change the word in the PLC.")
            : null;

    private Finding? CounterFault(ObservedCounter counter)
    {
        if (counter.Value < 0 && (seen.Machine.CounterBits ?? seen.Status?.Bits) is null)
        {
            var fix =
                "Give the counter's type in the site file, such as 'counter: int16', or counterBits in the line file.";
            return Implausible(Verdict.No, $"{counter.Name} is below zero.", fix);
        }
        if (counter.Falls > 0)
        {
            // One fall may be the reset at a change of shift.
            var verdict = counter.Falls > 1 ? Verdict.No : Verdict.Doubtful;
            var fix = "Map a running total. If it is a flag that rises for each part, add 'pulse: true'.";
            return Implausible(verdict, $"{counter.Name} has gone down.", fix);
        }

        var seconds = (now - counter.FirstSeenAt) / 1e6;
        var possible = seen.Speed.PartsIn(now - counter.FirstSeenAt) / seen.Machine.PartsPerCount;
        if (counter.Parts <= SpeedMargin * possible + seen.Machine.Places + PartsOfDoubt)
            return null;

        return Implausible(
            Verdict.No,
            $"{counter.Name} rose by {counter.Parts} in {seconds:0} s, and the line file allows about {possible:0}.",
            "Check that it counts each part once, and the machine's cycleTime and partsPerCount."
        );
    }

    private Finding? CountersDisagree()
    {
        if (seen.Find("started") is not { } started || seen.Find("finished") is not { } finished)
            return null;

        // Counters that are sampled can be some parts apart for a moment.
        var left = finished.Parts + (seen.Find("scrapped")?.Parts ?? 0) + (seen.Find("reworked")?.Parts ?? 0);
        var leeway = seen.Machine.Places + PartsOfDoubt + seen.Speed.PartsIn((seen.Status?.LagMs ?? 0) * 1_000L);
        if (Math.Abs(started.Parts - left) <= leeway)
            return null;

        var mayBeScrap = started.Parts > left && left > 0;
        return Implausible(
            mayBeScrap ? Verdict.Doubtful : Verdict.No,
            $"{started.Parts} parts went in, and {left} came out.",
            mayBeScrap ? "Have it report scrapped." : "Check both sensors, and that both counters are this machine's."
        );
    }

    private Finding? CountsWhileDown() =>
        seen.PartsWhileDown > seen.Machine.Places
            ? Implausible(Verdict.No, "It makes parts while its state is down.", "Check which values mean down.")
            : null;

    private Finding? ImpossibleLevel()
    {
        var places = seen.Layout.Plant.Stations[seen.Layout.StationOf[seen.Index]].Buffer;
        if (seen.BufferLevel is not { } level || (level >= 0 && !(level > places)))
            return null;

        var text =
            level < 0 ? $"Its buffer level is {level}." : $"Its buffer level is {level}, and it has {places} places.";
        return Implausible(
            Verdict.No,
            text,
            "Map a count of the parts in front of it, or correct buffer in the line file."
        );
    }

    private Finding? WrongClock() =>
        Math.Abs(seen.Skew) > MostSkewMicroseconds
            ? Implausible(
                Verdict.Doubtful,
                $"Its clock is {Math.Abs(seen.Skew) / 1e6:0} s off.",
                "Set it, or give it NTP."
            )
            : null;

    private Finding? NoCountYet(long firstHeardAt)
    {
        if (seen.LoadCounters.Count == 0 || seen.LoadCounters.Exists(counter => counter.Rises > 0))
            return null;

        var text = $"It has not counted a part in {(now - firstHeardAt) / 1e6:0} s.";
        return Implausible(Verdict.Unproven, text, "Check again while it runs, with a --duration of several cycles.");
    }
}
