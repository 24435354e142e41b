using LineController.Planning.Tuning;

namespace LineController.Tests.Support;

/// <summary>Draws campaigns, look-ahead and a bottleneck, with numbers that no tuner would choose.</summary>
internal static class RandomRefinements
{
    /// <summary>The plant under hedging with refinements, or under the wheel or drum-buffer-rope.</summary>
    public static Plant Controlled(Plant plant, Random random)
    {
        var policy = random.Pick(Policy.Hedging, Policy.Hedging, Policy.Hedging, Policy.Wheel, Policy.DrumBufferRope);
        if (policy == Policy.Hedging)
            return AddTo(RandomPlants.Controlled(plant, random, policy), random);

        return plant with
        {
            Control = FirstGuess.For(plant with { Control = plant.Control.WithPolicy(policy) }),
        };
    }

    public static Plant AddTo(Plant hedged, Random random)
    {
        var layout = new Layout(hedged);
        var ids = hedged.Products.Select(product => product.Id).ToArray();
        var settings = hedged.Control with { Lot = ids.ToDictionary(id => id, _ => random.Pick(1, 3, 6)) };
        if (random.Next(2) == 0)
            settings = settings with { Sequence = [.. ids.OrderBy(_ => random.Next())] };
        if (random.Next(3) == 0)
            settings = settings with { Cycle = 3 * new ProductWheel(layout).ShortestCycle };
        if (random.Next(2) == 0)
            settings = settings with { Bottleneck = random.Pick([.. hedged.Stations]).Id, BottleneckWeight = 1.5 };

        var paces = ids.Select((_, product) => 1.5 * layout.DesignDemand(product) + 0.001);
        return hedged with { Control = settings with { LookAhead = ids.Zip(paces).ToDictionary() } };
    }

    /// <summary>Gives some machines setups, and one a repeated stop.</summary>
    public static Plant WithSetupsAndStop(Plant plant, Random random)
    {
        var stopped = random.Pick([.. plant.Machines]).Id;
        return plant.WithMachines(machine =>
            machine with
            {
                Setup = random.Next(3) > 0 ? new Distribution.Constant(random.Pick(0.3, 2)) : machine.Setup,
                Maintenance = machine.Id == stopped ? [new Maintenance { Every = 40, Takes = 6 }] : [],
            }
        );
    }
}
