namespace LineController.Tests.Support;

/// <summary>Adds rework, optional steps, failure modes, maintenance, crews and initial WIP to a random plant.</summary>
internal static class RandomFeatures
{
    /// <param name="hasOptionalSteps">False keeps every part to all steps of its route.</param>
    public static Plant AddTo(Plant plant, Random random, bool hasOptionalSteps = true)
    {
        var cycle = new Layout(plant).Jobs.Average(job => job.CycleTime.Mean);
        var changed = plant.WithMachines(machine => WithUpkeep(machine, cycle, random)) with
        {
            Crews = [new Crew("fitters", 1), new Crew("operators", random.Next(1, 3))],
            Products = [.. plant.Products.Select(Reroute)],
        };
        changed = changed with { Stations = [.. changed.Stations.Select(WithDispatch)] };
        return random.Next(3) == 0 ? WithInitialWip(changed) : changed;

        Product Reroute(Product product) =>
            product with
            {
                Route = [.. product.Route.Select((_, step) => RerouteStep(product.Route, step))],
            };

        Step RerouteStep(IReadOnlyList<Step> route, int step) =>
            route[step] with
            {
                Share = hasOptionalSteps && step > 0 && random.Next(4) == 0 ? random.Pick(0.1, 0.5) : null,
                Rework = random.Next(4) == 0 ? new Rework(0.15, route[random.Next(step + 1)].Station) : null,
            };

        Station WithDispatch(Station station) =>
            random.Next(5) == 0
                ? station with
                {
                    Dispatch = random.Pick(Dispatch.DueDate, Dispatch.CriticalRatio),
                }
                : station;
    }

    private static Machine WithUpkeep(Machine machine, double cycle, Random random)
    {
        if (machine.Failures is { } failures && random.Next(2) == 0)
        {
            var rare = new FailureMode("motor", failures.TimeToFail.Times(5), failures.TimeToRepair.Times(2));
            var usual = new FailureMode("jam", failures.TimeToFail, failures.TimeToRepair);
            machine = machine with { Failures = Failures.OfModes([usual, rare]) };
        }

        var crew = random.Pick(null, "fitters");
        Maintenance[] stops =
        [
            new()
            {
                Every = Math.Round(400 * cycle),
                Takes = Math.Round(30 * cycle),
                By = crew,
            },
            new()
            {
                EveryParts = 50,
                Takes = Math.Round(4 * cycle),
                By = crew,
            },
        ];
        var isOperated = random.Next(4) == 0;
        return machine with
        {
            Maintenance = [.. stops.Where(_ => random.Next(5) == 0)],
            RepairedBy = random.Pick(null, "fitters"),
            SetUpBy = random.Pick(null, "operators"),
            OperatedBy = isOperated ? "operators" : null,
            OperatorTime = isOperated && random.Next(2) == 0 ? cycle / 4 : null,
        };
    }

    // One part, in the first buffer that has room for it and that no other operation shares.
    private static Plant WithInitialWip(Plant plant)
    {
        var feeder = new Layout(plant).Operations.FirstOrDefault(operation =>
            operation is { Output: { Places: > 0, Feeders.Count: 1 }, Next.Inputs.Count: 1 }
        );
        return feeder is null
            ? plant
            : plant with
            {
                InitialWip = new Dictionary<string, int> { [feeder.Next!.Name] = 1 },
            };
    }
}
