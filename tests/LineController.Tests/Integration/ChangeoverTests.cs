using LineController.Service.Replays;
using LineController.Tests.Simulation;

namespace LineController.Tests.Integration;

/// <summary>A line with changeovers, run by the shipped program through mosquitto, beside its twin.</summary>
[Trait("Tier", "Slow")]
public sealed class ChangeoverTests : IDisposable
{
    // The machines have much time to spare, so that a busy computer stretches the campaigns only a little.
    private const string Line = """
        line: wheel
        timeUnit: second
        products: [{id: A, demand: 1.2}, {id: B, demand: 0.8}, {id: C, demand: 0.5}]
        machines:
          - {id: M1, cycleTime: 40ms, setup: 300ms}
          - {id: M2, cycleTime: 50ms, setup: 300ms, buffer: 12}
        control: {hedgingPoint: {A: 0, B: 0, C: 0}, lot: {A: 7, B: 5, C: 3}}
        """;

    private const int Parts = 60;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task It_makes_the_same_campaigns_and_the_same_mix_as_its_twin_and_replays()
    {
        var file = folder.Write("line.yaml", Line);
        var journal = folder["data/wheel.db"];
        using var broker = await Mosquitto.StartAsync(Mosquitto.Lenient);
        using var plcs = Child.Linectl(["emulate", file, "--mqtt", broker.Url]);
        using var service = new RunningService([file, "--data", folder["data"], "--mqtt", broker.Url], []);
        foreach (var parts in (int[])[Parts / 3, 2 * Parts / 3, Parts])
            await service.Until("wheel", $"{parts} parts are made", state => state.Number("finished") >= parts);
        Assert.Equal(0, (await service.Process.Signal("TERM")).ExitCode);

        var live = new Campaigns();
        foreach (var frame in Playback.Of(journal).Frames)
        {
            Assert.True(frame.Matches, $"Entry {frame.Entry.Id} replays differently.");
            if (frame.Line.Controller is { } controller)
                live.Look(controller);
        }

        var twin = new Campaigns();
        var run = Runs.Start(Lines.Parse(Line));
        while (twin.Delivered.Sum() < live.Delivered.Sum())
        {
            run.RunUntil(run.NextEvent);
            twin.Look(run.Controller!);
        }

        // One campaign more or less may have begun by the end, and a product may be a lot further on.
        Assert.InRange(twin.ByMachine[0], 9, 20);
        Assert.All(twin.ByMachine.Zip(live.ByMachine), pair => Assert.InRange(pair.Second - pair.First, -3, 3));
        Assert.All(twin.Delivered.Zip(live.Delivered), pair => Assert.InRange(pair.Second - pair.First, -7, 7));
        Assert.InRange(live.ByMachine[0] - live.ByMachine[1], 0, 1);
    }

    private sealed class Campaigns
    {
        private readonly int[] products = [-1, -1];

        public int[] ByMachine { get; } = [0, 0];

        public long[] Delivered { get; private set; } = [];

        public void Look(Core.Control.Controller controller)
        {
            Delivered = [.. controller.Plant.Products.Select(product => product.Delivered)];
            foreach (var machine in controller.Plant.Machines)
            {
                var product = machine.Campaigns!.Product;
                ByMachine[machine.Index] += product == products[machine.Index] ? 0 : 1;
                products[machine.Index] = product;
            }
        }
    }
}
