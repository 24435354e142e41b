using System.Text;

namespace LineController.Benchmarks;

/// <summary>
/// Writes the line file of a large job shop. Its routes are random and come back to stations that they have been
/// through. Every station fails, and is busy for 60 to 85% of its up time.
/// </summary>
/// <param name="Steps">Of all routes together. There must be at least one for each station.</param>
internal sealed record GeneratedPlant(int Stations = 100, int Steps = 500, int Products = 5, int Seed = 1)
{
    private const double LowestLoad = 0.6;
    private const double HighestLoad = 0.85;

    /// <summary>The places in front of each station, for each step that it does. Null is unlimited.</summary>
    public int? PlacesPerStep { get; init; }

    public string ToYaml()
    {
        var random = new Random(Seed);
        var routes = DrawRoutes(random);
        var demands = Array.ConvertAll(routes, _ => Math.Round(Between(random, 0.01, 0.03), 4));

        var yaml = new StringBuilder("version: 1\nline: generated\ntimeUnit: minute\nmachines:\n");
        for (var station = 0; station < Stations; station++)
        {
            var visits = Array.ConvertAll(routes, route => route.Count(visited => visited == station));
            var partsPerMinute = visits.Zip(demands, (count, demand) => count * demand).Sum();
            yaml.AppendLine(DrawMachine(station, visits.Sum(), partsPerMinute, random));
        }

        yaml.AppendLine("products:");
        foreach (var (product, route) in routes.Index())
        {
            var stations = string.Join(", ", route.Select(station => $"S{station + 1}"));
            var line = $"  - {{id: P{product + 1}, demand: {demands[product]}, route: [{stations}]}}";
            yaml.AppendLine(line);
        }
        return yaml.ToString();
    }

    private static double Between(Random random, double least, double most) =>
        least + (most - least) * random.NextDouble();

    // Each station has one step for certain, and the other steps fall where they may.
    private int[][] DrawRoutes(Random random)
    {
        var stations = new int[Steps];
        for (var step = 0; step < Steps; step++)
            stations[step] = step < Stations ? step : random.Next(Stations);
        random.Shuffle(stations);
        return [.. stations.Chunk((Steps + Products - 1) / Products)];
    }

    private string DrawMachine(int station, int steps, double partsPerMinute, Random random)
    {
        var servers = random.Next(4) == 0 ? 2 : 1;
        var mttf = Between(random, 1_000, 3_000);
        var mttr = Between(random, 30, 120);
        var availability = mttf / (mttf + mttr);
        var cycle = Between(random, LowestLoad, HighestLoad) * servers * availability / partsPerMinute;

        var cycleTime = $"{{distribution: lognormal, mean: {cycle:0.###}, sd: {cycle / 10:0.###}}}";
        var failures = $"mttf: {mttf:0}, mttr: {mttr:0}";
        var buffer = PlacesPerStep is { } places ? $", buffer: {places * steps}" : "";
        return $"  - {{id: S{station + 1}, servers: {servers}, cycleTime: {cycleTime}, {failures}{buffer}}}";
    }
}
