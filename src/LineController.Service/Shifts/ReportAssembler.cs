using LineController.Core.Live;
using LineController.Core.Model;

namespace LineController.Service.Shifts;

/// <summary>Puts the digests of a period together, with the reasons that operators have given since.</summary>
/// <param name="digests">In order, and covering the period.</param>
/// <param name="given">The earliest word first, so that the last on a stop stands.</param>
internal sealed class ReportAssembler(
    Plant plant,
    ShiftPlan plan,
    IReadOnlyList<Digest> digests,
    IEnumerable<ReasonGiven> given
)
{
    private readonly ILookup<(RecordId Id, bool IsScrap), ReasonGiven> wordsOn = given.ToLookup(word =>
        (new RecordId(word.Machine, word.Began), word.IsScrap)
    );

    public ShiftReport Assemble(NamedPeriod period)
    {
        var pieces = digests
            .SelectMany(digest => digest.Stops)
            .GroupBy(piece => new RecordId(piece.Machine, piece.Began));
        var stops = pieces.Select(ToStop).Where(stop => stop.Seconds > 0).OrderBy(stop => stop.From).ToList();
        var products = digests
            .SelectMany(digest => digest.Products)
            .GroupBy(product => product.Id)
            .Select(Sum)
            .ToList();
        var machineIds = digests.SelectMany(digest => digest.Machines).Select(machine => machine.Id).Distinct();

        return new ShiftReport(
            plant.Id,
            period.Name,
            plan.Local(period.From),
            plan.Local(period.To),
            Instant(digests.Min(digest => digest.RecordedFrom)),
            Instant(digests.Max(digest => digest.RecordedTo)),
            products.Sum(product => product.Finished),
            products.Sum(product => product.Demanded),
            digests.Sum(digest => digest.SecondsStopped),
            products,
            [.. digests.SelectMany(digest => digest.Orders).Select(ToOrder)],
            [.. machineIds.Select(id => ToMachine(id, stops.FindAll(stop => stop.Machine == id)))],
            ToCauses(stops),
            stops,
            [.. digests.SelectMany(digest => digest.Scrap).Select(ToScrap)],
            JoinAlarms(),
            [.. digests.SelectMany(digest => digest.Actions).Select(ToAction)]
        );
    }

    private static ProductDigest Sum(IGrouping<string, ProductDigest> parts) =>
        new(parts.Key) { Finished = parts.Sum(part => part.Finished), Demanded = parts.Sum(part => part.Demanded) };

    private static List<Cause> ToCauses(List<Stop> stops)
    {
        var causes = stops
            .GroupBy(stop => (stop.Machine, stop.Cause))
            .Select(alike => new Cause(
                alike.Key.Machine,
                alike.Key.Cause,
                alike.All(stop => stop.IsPlanned),
                alike.Count(),
                alike.Sum(stop => stop.Seconds)
            ));
        return [.. causes.OrderByDescending(cause => cause.Seconds)];
    }

    private DateTimeOffset Instant(long milliseconds) =>
        plan.Local(DateTimeOffset.FromUnixTimeMilliseconds(milliseconds));

    private DateTimeOffset? Instant(long? milliseconds) => milliseconds is { } known ? Instant(known) : null;

    private Stop ToStop(IGrouping<RecordId, StopDigest> pieces)
    {
        var last = pieces.Last();
        var word = wordsOn[(pieces.Key, false)].LastOrDefault();
        var said = word?.Reason ?? pieces.Select(piece => piece.Reason).OfType<string>().FirstOrDefault();
        var reason = said is null ? null : ReasonList.Find(plant.Reasons.Stops, said);
        if (said == Maintenance.Reason && plant.Machines.Any(m => m.Id == last.Machine && m.Maintenance.Count > 0))
            reason = reason! with { IsPlanned = true };

        return new Stop(
            pieces.Key.ToString(),
            last.Machine,
            reason?.Name,
            Math.Round(pieces.Sum(piece => piece.Seconds), 3),
            Instant(last.Began),
            last.HasEnded ? Instant(last.Until) : null,
            last.Kind,
            IsPlanned: reason?.IsPlanned == true || (last.Kind == StopKind.Setup && word is null),
            IsShort: last.Until - last.Began < plant.Reasons.ShortStop.TotalMilliseconds,
            ReasonBy: word is null ? null : word.By ?? "an operator"
        );
    }

    private ScrapRecord ToScrap(ScrapDigest scrap)
    {
        var id = new RecordId(scrap.Machine, scrap.Began);
        var word = wordsOn[(id, true)].LastOrDefault();
        var reason = (word?.Reason ?? scrap.Reason) is { } said
            ? ReasonList.Find(plant.Reasons.Scrap, said).Name
            : null;
        return new ScrapRecord(id.ToString(), scrap.Machine, reason, scrap.Parts, Instant(scrap.Began), word?.By);
    }

    private CompletedOrder ToOrder(OrderDigest order) =>
        new(order.Id, order.Product, order.Quantity, Instant(order.DoneAt), IsLate: order.DoneAt > order.Due);

    private ActionRecord ToAction(ActionDigest action) => new(Instant(action.At), action.By, action.Kind, action.Text);

    private MachineReport ToMachine(string id, List<Stop> stops)
    {
        var parts = digests.SelectMany(digest => digest.Machines).Where(machine => machine.Id == id).ToList();
        var seconds = PlcState.TimedActivities.ToDictionary(
            activity => activity,
            activity => parts.Sum(part => part.Seconds[(int)activity])
        );

        // ISO 22400 leaves planned stops out of the time that OEE is measured over. Changeovers stay in it.
        var plannedStops = stops.Where(stop => stop.IsPlanned && stop.Kind != StopKind.Setup).Sum(stop => stop.Seconds);
        seconds[MachineActivity.Planned] = Math.Min(plannedStops, seconds[MachineActivity.Down]);
        seconds[MachineActivity.Down] -= seconds[MachineActivity.Planned];

        var oee = Effectiveness.Of(seconds, parts.Sum(part => part.GoodSeconds), parts.Sum(part => part.MadeSeconds));
        var finished = parts.Sum(part => part.Finished);
        return new MachineReport(
            id,
            parts[^1].Name,
            finished,
            parts.Sum(part => part.Scrapped),
            stops.Count,
            oee,
            DrawTimeline(id)
        );
    }

    // However long the period is, its timeline has no more slices than a digest's. Each shows what it mostly holds.
    private List<TimelineSpan> DrawTimeline(string id)
    {
        var from = digests[0].From;
        var length = digests[^1].To - from;
        var votes = new double[MachineTally.Slices][];
        foreach (var digest in digests)
        {
            var sliceMs = (double)(digest.To - digest.From) / MachineTally.Slices;
            foreach (var (slice, digit) in (digest.Machines.Find(machine => machine.Id == id)?.Slices ?? "").Index())
            {
                var middle = digest.From + (slice + 0.5) * sliceMs;
                var target = (int)((middle - from) * MachineTally.Slices / length);
                (votes[target] ??= new double[10])[digit - '0'] += sliceMs;
            }
        }

        var spans = new List<TimelineSpan>();
        foreach (var (slice, vote) in votes.Index())
        {
            var activity = vote is null ? MachineActivity.Unknown : (MachineActivity)Array.IndexOf(vote, vote.Max());
            var end = Instant(from + length * (slice + 1) / MachineTally.Slices);
            if (spans is [.., var last] && last.Activity == activity)
                spans[^1] = last with { To = end };
            else
                spans.Add(new TimelineSpan(spans.Count > 0 ? spans[^1].To : Instant(from), end, activity));
        }
        return spans;
    }

    // An alarm that stands at the end of one digest goes on in the next.
    private List<AlarmRecord> JoinAlarms()
    {
        var alarms = new List<AlarmRecord>();
        var standing = new Dictionary<(string, string), int>();
        foreach (var alarm in digests.SelectMany(digest => digest.Alarms))
        {
            if (!standing.Remove((alarm.Kind, alarm.Subject), out var index))
            {
                index = alarms.Count;
                alarms.Add(new AlarmRecord(alarm.Kind, alarm.Subject, alarm.Text, Instant(alarm.From), To: null));
            }

            alarms[index] = alarms[index] with { To = Instant(alarm.To) };
            if (alarm.To is null)
                standing[(alarm.Kind, alarm.Subject)] = index;
        }
        return alarms;
    }
}
