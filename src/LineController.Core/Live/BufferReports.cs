using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>Takes the levels that sensors and people report, and corrects the books by them.</summary>
internal static class BufferReports
{
    /// <summary>Returns null if the report was taken, and otherwise why it changed nothing.</summary>
    /// <param name="isByOperator">A person's count is taken at once, and has to fit the buffer exactly.</param>
    public static string? Take(LiveLine line, BufferStatus status, bool isByOperator)
    {
        var station = FindStation(line, status.Station);
        var feeders = line.Layout.Operations.Where(operation => operation.Next?.Station == station).ToList();
        if (station is null || feeders.Count == 0)
            return $"The line has no buffer in front of '{Spelling.Shorten(status.Station)}'.";

        var levels = new Dictionary<Operation, long>();
        var objection = ReadLevels(line, status, feeders, levels);
        objection ??= isByOperator ? ObjectionToCount(status, levels) : ObjectionToSensor(line, status, levels);
        if (objection is not null)
            return objection;

        foreach (var (feeder, level) in levels)
        {
            var counted = line.Controller?.Plant.Operations[feeder.Index].InBuffer ?? -1;
            var inBuffer = Math.Min(level, feeder.Output!.Places);
            line.State.Levels[feeder.Index].Report(inBuffer, counted, line.State.Now, atOnce: isByOperator);
            line.BufferAfter(feeder).Search = SearchStage.None;
        }
        return null;
    }

    /// <summary>Where a reported level has differed from the count for long enough, the level wins.</summary>
    public static void CorrectLevels(LiveLine line, bool isByOperator)
    {
        for (var operation = 0; operation < line.State.Levels.Length; operation++)
        {
            var level = line.State.Levels[operation];
            level.Compare(line.Controller!.Plant.Operations[operation].InBuffer);
            var parts = level.TakeCorrection(line.State.Now);
            if (parts == 0)
                continue;

            var source = isByOperator ? "An operator has counted" : "Its sensor shows";
            line.Books.CorrectLevel(line.Layout.Operations[operation], parts, $"{source} {level.Reported}.");
        }
    }

    private static int? FindStation(LiveLine line, string id)
    {
        if (line.FindMachine(id) is { } machine)
            return line.Layout.StationOf[machine];

        var index = line.Layout.Plant.Stations.ToList().FindIndex(station => station.Id == id);
        return index < 0 ? null : index;
    }

    private static string? ReadLevels(
        LiveLine line,
        BufferStatus status,
        List<Operation> feeders,
        Dictionary<Operation, long> levels
    )
    {
        foreach (var (name, level) in status.Levels ?? new Dictionary<string, long>())
        {
            if (feeders.Find(feeder => feeder.Name == name) is not { } feeder)
                return $"No parts from '{Spelling.Shorten(name)}' wait in front of {status.Station}.";
            levels[feeder] = level;
        }
        if (status.Levels is not null || status.Level is not { } only)
            return null;

        var products = line.Layout.Plant.Products;
        var meant = feeders.FindAll(feeder => status.Product is null || products[feeder.Product].Id == status.Product);
        if (meant.Count == 0)
            return $"No parts of '{Spelling.Shorten(status.Product!)}' wait in front of {status.Station}.";
        if (meant.Count > 1)
            return AskWhich(line, status, meant);

        levels[meant[0]] = only;
        return null;
    }

    private static string AskWhich(LiveLine line, BufferStatus status, List<Operation> feeders)
    {
        var products = feeders.Select(feeder => line.Layout.Plant.Products[feeder.Product].Id).Distinct().ToList();
        var byStep = $"\"levels\": {{\"{feeders[0].Name}\": 3}}";
        if (products.Count < feeders.Count)
            return $"Parts from several steps wait in front of {status.Station}. Report them as {byStep}.";

        return $"Parts of {string.Join(" and ", products)} wait in front of {status.Station}. "
            + $"Say which product, as \"product\": \"{products[0]}\", or give {byStep}.";
    }

    private static string? ObjectionToCount(BufferStatus status, Dictionary<Operation, long> levels)
    {
        foreach (var counted in levels.GroupBy(level => level.Key.Output!, level => level.Value))
        {
            if (counted.Min() < 0)
                return $"A level of {counted.Min()} is below zero.";

            // Only what has been counted is added up. It may be the books of the other products that are wrong.
            var places = Math.Min(counted.Key.Places, StationReader.MaxBuffer);
            var parts = counted.Sum(level => (double)level);
            var buffer = $"the buffer in front of {status.Station}";
            if (parts > places)
                return $"A level of {parts} does not fit {buffer}, which holds {places}.";
        }
        return null;
    }

    private static string? ObjectionToSensor(LiveLine line, BufferStatus status, Dictionary<Operation, long> levels)
    {
        foreach (var (feeder, level) in levels)
        {
            // A sensor may count the part that a blocked machine is holding out.
            var heldOut = feeder.Jobs.Sum(job => line.Layout.Machines[job.Machine].Places);
            if (level < 0 || level > Math.Min(feeder.Output!.Places + heldOut, StationReader.MaxBuffer))
                return $"A level of {level} does not fit the buffer in front of {status.Station}.";
        }
        return null;
    }
}
