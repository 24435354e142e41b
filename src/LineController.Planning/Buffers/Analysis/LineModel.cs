using LineController.Core.Model;

namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// A serial line as the <see cref="Decomposition"/> sees it: by the means and variances of its times. What has no place
/// in that, such as waiting for a crew or for a batch to fill, is left to the twin.
/// </summary>
internal sealed class LineModel
{
    // Constant times are taken to vary this much (as a squared coefficient of variation), so that one formula serves.
    private const double LeastVariability = 1e-6;

    // Even stops that come like clockwork need some buffer, because those of two machines do not come together.
    private const double LeastVariabilityOfStops = 0.25;

    private readonly ModelledStation[] stations;

    public LineModel(Layout layout)
    {
        var capacity = new CapacityAnalysis(layout);
        stations = [.. layout.Operations.Select(operation => Describe(operation, layout, capacity))];
        FailsWhileIdle = layout.Features.HasFlag(PlantFeatures.CalendarFailures);
        BlocksBeforeService = layout.Plant.Blocking == Blocking.Before;
    }

    public int BufferCount => stations.Length - 1;

    public bool FailsWhileIdle { get; }

    public bool BlocksBeforeService { get; }

    public StationTimes TimesOf(int station) => stations[station].Times;

    /// <summary>
    /// A buffer of this many places, as levels of a Markov chain. A machine whose cycle has a squared coefficient of
    /// variation g is as regular as one that makes each part in 1/g exponential steps, so a level is g parts.
    /// </summary>
    public BufferLevels LevelsOf(int buffer, double places)
    {
        var upstream = stations[buffer];
        var downstream = stations[buffer + 1];
        var squaredMeans = Math.Pow(upstream.Times.Working, 2) + Math.Pow(downstream.Times.Working, 2);
        var partsPerLevel = Math.Max((upstream.Variance + downstream.Variance) / squaredMeans, LeastVariability);

        // Each further server holds a part, which does for half a place on either side of it.
        var onFurtherServers = (upstream.Servers + downstream.Servers - 2) / 2.0;
        var usablePlaces = Math.Max(places - downstream.PartsInTransport, 0) + onFurtherServers;
        if (BlocksBeforeService)
            usablePlaces--;

        var levels = usablePlaces / downstream.LoadsPerPart / partsPerLevel + LevelsWithoutPlaces(partsPerLevel);
        return new BufferLevels(Math.Max(levels, 1), partsPerLevel);
    }

    // Two like machines with L levels lose 1/L of a cycle on each part. With no places they take the longer of their
    // two times, which loses cv/√π for normal times and 1/2 for exponential ones. This joins those two.
    private static double LevelsWithoutPlaces(double squaredVariation)
    {
        var rootOfPi = Math.Sqrt(Math.PI);
        return rootOfPi / Math.Sqrt(squaredVariation) + 2 - rootOfPi;
    }

    private static ModelledStation Describe(Operation operation, Layout layout, CapacityAnalysis capacity)
    {
        var delivered = capacity.Demand[0];
        var busiest = operation.Jobs.MaxBy(job => capacity.Loads[job.Machine])!;
        var machine = layout.Machines[busiest.Machine];
        var servers = operation.Jobs.Sum(job => layout.Machines[job.Machine].Servers);

        var timePerPart = capacity.Loads[busiest.Machine] / delivered;
        var working = timePerPart * busiest.Availability;
        var meanStop = MeanStopOf(machine, busiest.Availability) ?? working;

        // A stop of one of several servers costs the station only that server's share of it.
        var times = new StationTimes(working, timePerPart - working, meanStop / servers);

        var loadsPerPart = operation.Jobs.Sum(capacity.StartsOf) / delivered;
        var variability = machine.Batch.Max * Variability(busiest.CycleTime) + (1 - busiest.Yield);
        var transportTime = layout.Plant.Stations[operation.Station].Transport?.Mean ?? 0;
        return new ModelledStation(
            times,
            Variance: working * working * variability / loadsPerPart,
            servers,
            loadsPerPart,
            PartsInTransport: transportTime * loadsPerPart * capacity.TopThroughput
        );
    }

    /// <summary>The mean of exponential stops that would make output vary as much. Null if it never stops.</summary>
    private static double? MeanStopOf(Machine machine, double availability)
    {
        var shareInRepair = 1 - machine.Availability;
        var shareInMaintenance = Math.Max(machine.Availability - availability, 0);
        if (shareInRepair + shareInMaintenance <= 0)
            return null;

        var repair = 0.0;
        if (machine.Failures is { } failures)
        {
            var variability = (Variability(failures.TimeToFail) + Variability(failures.TimeToRepair)) / 2;
            repair = failures.TimeToRepair.Mean * Math.Max(variability, LeastVariabilityOfStops);
        }

        var longestMaintenance = machine.Maintenance.Select(stop => stop.Takes).DefaultIfEmpty(repair).Max();
        var maintenance = longestMaintenance * LeastVariabilityOfStops;
        var mean = (shareInRepair * repair + shareInMaintenance * maintenance) / (shareInRepair + shareInMaintenance);
        return mean > 0 ? mean : null;
    }

    private static double Variability(Distribution time) => time.Mean > 0 ? time.Variance / (time.Mean * time.Mean) : 0;

    /// <param name="Variance">That of its working time for a delivered part.</param>
    /// <param name="LoadsPerPart">How many parts it loads for each that the line delivers.</param>
    /// <param name="PartsInTransport">How many of the places in front of it hold parts that are on their way.</param>
    private sealed record ModelledStation(
        StationTimes Times,
        double Variance,
        int Servers,
        double LoadsPerPart,
        double PartsInTransport
    );
}

/// <summary>The size of a buffer in a two-machine chain.</summary>
/// <param name="Count">Its highest level, from 1 up. It need not be whole.</param>
internal readonly record struct BufferLevels(double Count, double PartsPerLevel);
