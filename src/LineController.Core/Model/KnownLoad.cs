namespace LineController.Core.Model;

/// <summary>
/// A stretch of working time in which a product's demand and the planned stops on its route stay the same.
/// </summary>
/// <param name="Capacity">The share of its machines that planned stops leave the worst-hit station.</param>
/// <param name="StoppedStation">The id of that station, or null if there is no stop.</param>
internal readonly record struct LoadStretch(
    double From,
    double To,
    double Demand,
    double Capacity,
    string? StoppedStation
)
{
    public double Length => To - From;
}

/// <summary>What is known to come for one product: its demand schedule, and the maintenance on its route.</summary>
internal sealed class KnownLoad
{
    // Looking this many intervals ahead sees every repeated stop often enough to have made up for it.
    private const int IntervalsInSpan = 4;

    private readonly Layout layout;
    private readonly CumulativeCurve demand;
    private readonly List<Stop> stops = [];

    /// <param name="withOptionalSteps">Whether stops count at steps that some parts skip.</param>
    public KnownLoad(Layout layout, int product, bool withOptionalSteps = false)
    {
        this.layout = layout;
        demand = layout.DemandByRate[product];

        var steps = layout.Operations.Where(step => step.Product == product && (withOptionalSteps || !step.IsOptional));
        foreach (var step in steps.DistinctBy(step => step.Station))
        {
            var places = step.Jobs.Sum(job => layout.Machines[job.Machine].Places);
            foreach (var machine in step.Jobs.Select(job => layout.Machines[job.Machine]))
            {
                var byCalendar = machine.Maintenance.Where(stop => stop.FirstStart is not null);
                var share = (double)machine.Places / places;
                stops.AddRange(byCalendar.Select(stop => new Stop(stop, step.Station, share)));
            }
        }

        var firstEnds = stops.Select(stop => stop.Maintenance.Window(0, layout.Clock).To).Where(double.IsFinite);
        var intervals = stops.Select(stop => IntervalsInSpan * stop.Maintenance.Every ?? 0);
        Span = firstEnds.Concat(intervals).Append(demand.Pieces[^1].From).Max();
    }

    /// <summary>A time by which all that happens once is over, and all that repeats has come several times.</summary>
    public double Span { get; }

    /// <summary>True if stops go on for ever.</summary>
    public bool Repeats => stops.Exists(stop => stop.Maintenance.Every is not null);

    /// <summary>False if the demand is steady and nothing is planned to stop.</summary>
    public bool HasChanges => Span > 0 && !demand.IsZero;

    /// <summary>Whether anything is planned to stop between two times.</summary>
    public bool HasStopBetween(double from, double to)
    {
        foreach (var stop in stops)
        {
            if (stop.Maintenance.WindowsBetween(from, to, layout.Clock).Any())
                return true;
        }
        return false;
    }

    /// <summary>The stretches between two times, in order.</summary>
    public List<LoadStretch> Between(double from, double to)
    {
        var changes = demand.Pieces.Select(piece => new Change(piece.From, Station: 0, Stopped: 0)).ToList();
        foreach (var stop in stops)
        {
            foreach (var window in stop.Maintenance.WindowsBetween(from, to, layout.Clock))
            {
                changes.Add(new Change(window.From, stop.Station, stop.Share));
                changes.Add(new Change(window.To, stop.Station, -stop.Share));
            }
        }
        changes.Add(new Change(to, Station: 0, Stopped: 0));

        var stretches = new List<LoadStretch>();
        var stoppedByStation = new double[layout.Plant.Stations.Count];
        var begin = from;
        foreach (var change in changes.OrderBy(change => change.Time))
        {
            var end = Math.Min(change.Time, to);
            if (end > begin)
            {
                stretches.Add(StretchOf(begin, end, stoppedByStation));
                begin = end;
            }
            stoppedByStation[change.Station] += change.Stopped;
        }
        return stretches;
    }

    /// <summary>The pace, while nothing is stopped, that just meets the demand of these stretches.</summary>
    public static double PaceToKeepUp(IReadOnlyList<LoadStretch> stretches)
    {
        var workingTime = stretches.Sum(stretch => stretch.Capacity * stretch.Length);
        return workingTime > 0 ? stretches.Sum(stretch => stretch.Demand * stretch.Length) / workingTime : 0;
    }

    private LoadStretch StretchOf(double from, double to, double[] stoppedByStation)
    {
        // Shares that were added and taken off again leave a rounding error.
        var mostStopped = stoppedByStation.Max();
        var capacity = Math.Round(Math.Clamp(1 - mostStopped, 0, 1), 9);
        var station = layout.Plant.Stations[Array.IndexOf(stoppedByStation, mostStopped)];
        var rate = demand.Pieces[demand.IndexAt(from)].Rate;
        return new LoadStretch(from, to, rate, capacity, capacity < 1 ? station.Id : null);
    }

    /// <param name="Share">Of the station's places, those that the stop takes out.</param>
    private sealed record Stop(Maintenance Maintenance, int Station, double Share);

    private readonly record struct Change(double Time, int Station, double Stopped);
}
