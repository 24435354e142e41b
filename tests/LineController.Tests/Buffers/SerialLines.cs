using LineController.Planning.Buffers;
using LineController.Planning.Buffers.Analysis;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Tests.Buffers;

/// <summary>Serial lines under push, written as the keys of each machine.</summary>
internal static class SerialLines
{
    public const string Before = "blocking: before";
    public const string Calendar = "failureClock: calendar";

    public static string Exponential(double mean) => $"cycleTime: {{distribution: exponential, mean: {mean}}}";

    public static string[] Like(int count, string machine) => [.. Enumerable.Repeat(machine, count)];

    public static string Text(string ofLine, params string[] machines) =>
        $"line: test\ncontrol: {{policy: push}}\n{ofLine}\nmachines:\n"
        + string.Concat(machines.Select((keys, i) => $"  - {{id: M{i + 1}, {keys}}}\n"));

    public static Plant Parse(string ofLine, params string[] machines) => Lines.Parse(Text(ofLine, machines));

    public static double ByDecomposition(Plant plant, params int[] places) =>
        new Decomposition(new LineModel(new LineTwin(plant, threads: 1).Layout)).Throughput([
            .. places.Select(size => (double)size),
        ]);

    public static double ByChain(Plant plant, params int[] places) =>
        ExponentialLine.For(new Layout(plant))!.Throughput(places);

    public static Estimate OnTwin(Plant plant, int[] places, double horizon, long seed = 77)
    {
        var sized = plant.WithBuffers(plant.Stations.Skip(1).Select(station => station.Id).Zip(places).ToDictionary());
        var runs = new SimulationOptions
        {
            Horizon = horizon,
            Warmup = horizon / 5,
            Replications = 16,
            Seed = seed,
        };
        return Simulator.Simulate(sized, runs).Throughput;
    }
}
