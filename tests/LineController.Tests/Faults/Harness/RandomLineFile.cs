using System.Globalization;

namespace LineController.Tests.Faults.Harness;

/// <summary>
/// Draws the line file of a run: two to five machines with capacity to spare, under any policy. It may have a second
/// product, a re-entrant route, an assembly, batches, setups, banks of servers, and a break between two shifts.
/// </summary>
/// <param name="slowness">Cycles take this many times 0.2 to 0.5 s, and demand is as much slower.</param>
internal sealed class RandomLineFile(Random random, double slowness = 1)
{
    private static readonly string[] Policies =
    [
        "hedging",
        "hedging",
        "hedging",
        "base-stock",
        "kanban",
        "conwip",
        "push",
    ];

    private readonly List<string> traits = [];

    /// <summary>How many cycles a changeover takes.</summary>
    public double SetupCycles { get; init; } = 3;

    /// <summary>The share of the usual demand.</summary>
    public double Load { get; init; } = 1;

    /// <summary>The chance that a machine's cycle time varies.</summary>
    public double RandomCycleChance { get; init; } = 0.2;

    /// <summary>Whether it is under hedging with a bottleneck or, with setups on most machines, campaigns.</summary>
    public bool HasRefinements { get; init; }

    /// <summary>What the line has, in words.</summary>
    public IEnumerable<string> Traits => traits.Distinct();

    public string Draw()
    {
        string[] machines = [.. Enumerable.Range(1, random.Next(2, 6)).Select(number => $"M{number}")];
        var policy = Note(HasRefinements ? "hedging" : Policies[random.Next(Policies.Length)]);
        var routes = DrawRoutes(machines, policy);
        var hasSetups = routes.Count > 1 && Happens(HasRefinements ? 1 : 0.4, "setups");
        var refinements = HasRefinements ? DrawRefinements(machines, hasSetups) : "";
        string[] lines =
        [
            "line: line",
            "timeUnit: second",
            $"products: [{string.Join(", ", routes.Select(route => route.Yaml))}]",
            "machines:",
            .. machines.Select(id => DrawMachine(id, hasSetups && ChangesOver(id, machines), policy)),
            $"control: {{policy: {policy}{Numbers(policy, routes, hasSetups)}{refinements}}}",
            Happens(0.1, "shifts") ? Shifts : "",
        ];
        return string.Join('\n', lines);
    }

    // A run begins at 05:00, so its second minute is a break.
    private static string Shifts =>
        "calendar: {timeZone: UTC, start: 2026-03-23, shifts: "
        + "[{days: mon-fri, from: '04:00', to: '05:01'}, {days: mon-fri, from: '05:02', to: '23:00'}]}";

    private static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    private static string List(IEnumerable<string> machines) => $"[{string.Join(", ", machines)}]";

    private static string Numbers(string policy, List<Route> routes, bool hasSetups)
    {
        // Between its campaigns a product lives on its stock.
        var stock = hasSetups ? 8 : 3;
        var points = routes.SelectMany(route =>
            route.StepsToGo.Select((toGo, step) => $"{route.Product}/{step + 1}: {stock + 3 * toGo}")
        );
        if (routes is [{ IsNamedByMachine: true } only])
            points = only.StepsToGo.Select((toGo, step) => $"M{step + 1}: {stock + 3 * toGo}");

        var cards = routes.SelectMany(route => route.StepsWithBuffer.Select(step => $"{route.NameOf(step)}: 4"));
        return policy switch
        {
            "kanban" => $", cap: {stock}, cards: {{{string.Join(", ", cards)}}}",
            "conwip" => $", cap: {stock + 12}",
            "push" => "",
            _ => $", hedgingPoint: {{{string.Join(", ", points)}}}",
        };
    }

    private bool ChangesOver(string machine, string[] machines) =>
        machine == machines[^1] || (HasRefinements && random.Next(3) > 0);

    private string DrawRefinements(string[] machines, bool hasSetups)
    {
        if (!hasSetups)
            return $", bottleneck: {machines[random.Next(1, machines.Length)]}, bottleneckWeight: 1.5";

        return random.Next(2) == 0 ? ", lot: {A: 4, B: 3}" : $", sequence: [A, B], cycle: {Number(15 * slowness)}";
    }

    private List<Route> DrawRoutes(string[] machines, string policy)
    {
        int[] inChain = [.. Enumerable.Range(0, machines.Length).Reverse()];
        var shape = HasRefinements && random.Next(2) == 0 ? 9 : random.Next(10);
        if (shape < 2 && machines.Length >= 3)
        {
            Note("assembly");
            var steps = $"branches: [[M1], [M2]], route: {List(machines[2..])}";
            return [new Route("A", Product("A", 0.8, steps), [inChain[1], .. inChain[1..]], Raw: 2, true)];
        }

        if (shape < 6)
            return [new Route("A", Product("A", 0.8, $"route: {List(machines)}"), inChain, Raw: 1, true)];

        // Nothing keeps a re-entrant line under push out of deadlock.
        Note("two products");
        var isReentrant = policy != "push" && Happens(0.5, "re-entrant");
        string[] second = isReentrant ? ["M1", machines[^1], "M1"] : ["M1", machines[^1]];
        return
        [
            new Route("A", Product("A", 0.4, $"route: {List(machines)}"), inChain, Raw: 1, false),
            new Route("B", Product("B", 0.2, $"route: {List(second)}"), isReentrant ? [2, 1, 0] : [1, 0], 1, false),
        ];
    }

    private string Product(string id, double demand, string steps) =>
        $"{{id: {id}, demand: {Number(demand * Load / slowness)}, {steps}}}";

    private string DrawMachine(string id, bool hasSetups, string policy)
    {
        var cycle = slowness * random.Next(2, 6) / 10;
        var keys = new List<string> { $"id: {id}" };
        if (Happens(0.08, "batches"))
        {
            keys.Add(random.Next(2) == 0 ? "batch: 2" : "batch: {min: 1, max: 3}");
        }
        else if (Happens(0.08, "banks"))
        {
            keys.Add("servers: 2");
            cycle *= 2;
        }

        keys.Add($"cycleTime: {DrawCycle(cycle)}");
        if (policy == "push" || !Happens(0.1, "unlimited buffers"))
            keys.Add("buffer: 8");
        if (Happens(0.3, "failures"))
            keys.Add($"mttf: {Number(40 * slowness)}, mttr: {Number(2 * slowness)}");
        if (Happens(0.2, "scrap"))
            keys.Add("yield: 95%");
        if (hasSetups)
            keys.Add($"setup: {Number(SetupCycles * cycle)}");
        return $"  - {{{string.Join(", ", keys)}}}";
    }

    private string DrawCycle(double mean)
    {
        if (!Happens(RandomCycleChance, "random cycles"))
            return Number(mean);
        return random.Next(2) == 0
            ? $"{{distribution: exponential, mean: {Number(mean)}}}"
            : $"{{distribution: lognormal, mean: {Number(mean)}, sd: {Number(0.3 * mean)}}}";
    }

    private bool Happens(double chance, string trait)
    {
        var happens = random.NextDouble() < chance;
        if (happens)
            Note(trait);
        return happens;
    }

    private string Note(string trait)
    {
        traits.Add(trait);
        return trait;
    }

    /// <param name="StepsToGo">For each step, how many come after it.</param>
    /// <param name="Raw">How many of the first steps take raw parts.</param>
    private sealed record Route(string Product, string Yaml, int[] StepsToGo, int Raw, bool IsNamedByMachine)
    {
        public IEnumerable<int> StepsWithBuffer => Enumerable.Range(Raw + 1, StepsToGo.Length - Raw);

        public string NameOf(int step) => IsNamedByMachine ? $"M{step}" : $"{Product}/{step}";
    }
}
