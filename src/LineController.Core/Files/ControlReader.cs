using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads the <c>control</c> section of a line file.</summary>
internal static class ControlReader
{
    private const int MaxParts = 1_000_000_000;

    // The margin lets "100ms" pass after it has been converted to the plant's unit and back.
    private const double MinTimeoutSeconds = 0.1 - 1e-9;
    private const double MaxTimeoutSeconds = 3_600;

    /// <summary>Reads the section. What it leaves out is taken from the layout's plant.</summary>
    public static ControlSettings Read(InputNode node, Layout layout, ICollection<Problem> warnings)
    {
        var fields = node.Fields(
            "policy",
            "hedgingPoint",
            "cap",
            "cards",
            "lot",
            "sequence",
            "cycle",
            "lookAhead",
            "bottleneck",
            "bottleneckWeight",
            "rope",
            "orderMargin",
            "lead",
            "window",
            "permitTtl",
            "silence",
            "messageLag"
        );
        var settings = layout.Plant.Control;
        var policy = fields["policy"]?.OneOf<Policy>(PolicyRules.Word) ?? settings.Policy;

        if (IfUsed(fields["hedgingPoint"], PolicyTables.HedgingPoint, policy, warnings) is { } hedgingPoint)
            settings = settings with { HedgingPoint = ReadHedgingPoint(hedgingPoint, layout) };
        if (IfUsed(fields["cap"], PolicyTables.Cap, policy, warnings) is { } cap)
            settings = settings with { Cap = ReadCaps(cap, layout.Plant, policy) };
        if (IfUsed(fields["cards"], PolicyTables.Cards, policy, warnings) is { } cards)
            settings = settings with { Cards = ReadCards(cards, layout) };

        settings = ReadRefinements(Used, layout, settings);

        if (policy == Policy.Push && fields["orderMargin"] is { } margin)
            warnings.Add(margin.Warning($"{margin.Name} has no effect under {policy.Word()}.", ""));

        var unit = layout.Plant.TimeUnit;
        var window = fields["window"] is { } given ? ReadWindow(given) : settings.Window;
        return settings with
        {
            Policy = policy,
            OrderMargin = fields["orderMargin"]?.SignedTime(unit) ?? settings.OrderMargin,
            Window = window,
            Lead = fields["lead"]?.Whole(1, window ?? ControlSettings.WidestWindow) ?? settings.Lead,
            MessageLag = fields["messageLag"] is { } lag ? ReadTimeout(lag, unit) : settings.MessageLag,
            PermitTtl = fields["permitTtl"] is { } ttl ? ReadTimeout(ttl, unit) : settings.PermitTtl,
            Silence = fields["silence"] is { } silence ? ReadTimeout(silence, unit) : settings.Silence,
        };

        InputNode? Used(string key, PolicyTables table) => IfUsed(fields[key], table, policy, warnings);
    }

    /// <param name="used">Gives the node of a key, if it is there and the policy reads it.</param>
    private static ControlSettings ReadRefinements(
        Func<string, PolicyTables, InputNode?> used,
        Layout layout,
        ControlSettings settings
    )
    {
        var plant = layout.Plant;
        if (used("lot", PolicyTables.Lot) is { } lot)
            settings = settings with { Lot = ReadForEachProduct(lot, plant, ReadWholeParts) };
        if (used("sequence", PolicyTables.Wheel) is { } sequence)
            settings = settings with { Sequence = ReadSequence(sequence, plant) };
        if (used("cycle", PolicyTables.Wheel) is { } cycle)
            settings = settings with { Cycle = cycle.Time(plant.TimeUnit) };
        if (used("lookAhead", PolicyTables.LookAhead) is { } lookAhead)
            settings = settings with { LookAhead = ReadPaces(lookAhead, plant) };
        if (used("rope", PolicyTables.Rope) is { } rope)
            settings = settings with { Rope = ReadForEachProduct(rope, plant, ReadWholeParts) };
        if (used("bottleneck", PolicyTables.Bottleneck) is { } bottleneck)
            settings = settings with
            {
                Bottleneck = bottleneck.OneOf([.. plant.Stations.Select(s => s.Id)], "station"),
            };
        if (used("bottleneckWeight", PolicyTables.BottleneckWeight) is { } weight)
            settings = settings with { BottleneckWeight = ReadWeight(weight, settings.Bottleneck) };
        return settings;
    }

    private static List<string> ReadSequence(InputNode node, Plant plant)
    {
        const string Fix = "List each product once.";
        var productIds = plant.Products.Select(product => product.Id).ToList();
        var sequence = node.Each(item => item.OneOf(productIds, "product"));
        if (sequence.CountBy(id => id).FirstOrDefault(turns => turns.Value > 1).Key is { } repeated)
            throw node.Error($"sequence has {repeated} more than once.", Fix);
        if (productIds.Except(sequence).FirstOrDefault() is { } missing)
            throw node.Error($"sequence leaves out {missing}.", Fix);
        return sequence;
    }

    /// <summary>Reads a pace for some of the products, or a single one that holds for each of them.</summary>
    private static Dictionary<string, double> ReadPaces(InputNode node, Plant plant)
    {
        var productIds = plant.Products.Select(product => product.Id).ToList();
        return node.Entries is null
            ? productIds.ToDictionary(id => id, _ => ReadPace(node))
            : ReadTable(node, productIds, "product", ReadPace);

        double ReadPace(InputNode value)
        {
            var pace = value.Rate(plant.TimeUnit).Rate;
            return pace > 0 ? pace : throw value.BadValue("Give the rate that the line can keep up, as in 70/h.");
        }
    }

    private static double ReadWeight(InputNode node, string? bottleneck)
    {
        const double HeaviestWeight = 1_000;
        var weight = node.Number();
        if (weight is < 1 or > HeaviestWeight)
            throw node.BadValue($"Give a number from 1 to {HeaviestWeight}, such as 1.5.");
        if (bottleneck is null)
            throw node.Error("bottleneckWeight needs a bottleneck.", "Name its station, as in bottleneck: M4.");
        return weight;
    }

    /// <summary>
    /// The node, or null if the policy does not read its table. That gets only a warning, because trying another
    /// policy should not mean deleting the numbers of this one.
    /// </summary>
    private static InputNode? IfUsed(InputNode? node, PolicyTables table, Policy policy, ICollection<Problem> warnings)
    {
        if (node is null || policy.Rule().Tables.HasFlag(table))
            return node;
        warnings.Add(node.Warning($"{node.Name} has no effect under {policy.Word()}.", ""));
        return null;
    }

    private static Dictionary<string, double> ReadHedgingPoint(InputNode node, Layout layout)
    {
        var knownKeys = layout.Operations.SelectMany(operation => KeysFor(operation, layout.Plant)).Distinct();
        var given = ReadTable(node, [.. knownKeys], "machine or operation", ReadParts);
        if (given.Count == 0)
            return [];

        var byOperation = new Dictionary<string, double>();
        foreach (var operation in layout.Operations)
        {
            var key = KeysFor(operation, layout.Plant).FirstOrDefault(given.ContainsKey);
            if (key is null)
            {
                throw node.Error(
                    $"hedgingPoint has no value for {operation.Name}.",
                    "Give one for each, or leave hedgingPoint out to have it worked out."
                );
            }
            byOperation.Add(operation.Name, given[key]);
        }
        return byOperation;
    }

    /// <summary>The keys that can give an operation its hedging point. The first that is given counts.</summary>
    private static string[] KeysFor(Operation operation, Plant plant) =>
        [operation.Name, plant.Stations[operation.Station].Id, plant.Products[operation.Product].Id];

    private static Dictionary<string, double> ReadCaps(InputNode node, Plant plant, Policy policy) =>
        ReadForEachProduct(node, plant, value => policy.Rule().HasWholeCap ? ReadWholeParts(value) : ReadParts(value));

    /// <summary>Reads one value for each product, or a single one that holds for each of them.</summary>
    private static Dictionary<string, T> ReadForEachProduct<T>(InputNode node, Plant plant, Func<InputNode, T> read)
    {
        var productIds = plant.Products.Select(product => product.Id).ToList();
        if (node.Entries is null)
            return productIds.ToDictionary(id => id, _ => read(node));

        var values = ReadTable(node, productIds, "product", read);
        if (productIds.Find(id => !values.ContainsKey(id)) is { } missing)
        {
            throw node.Error(
                $"{node.Name} has no value for {missing}.",
                $"Give one for each product, or leave {node.Name} out to have it worked out."
            );
        }
        return values;
    }

    private static Dictionary<string, int> ReadCards(InputNode node, Layout layout)
    {
        var buffered = layout.Operations.Where(operation => operation.Inputs.Count > 0);
        var names = buffered.Select(operation => operation.Name).ToList();
        return ReadTable(node, names, "operation with a buffer", ReadWholeParts);
    }

    private static Dictionary<string, T> ReadTable<T>(
        InputNode node,
        List<string> knownKeys,
        string kindOfKey,
        Func<InputNode, T> readValue
    ) => node.Named(key => key.OneOf(knownKeys, kindOfKey), (_, value) => readValue(value));

    private static int? ReadWindow(InputNode node) =>
        Spelling.Plain(node.Text) == "auto"
            ? null
            : node.Whole(ControlSettings.PermitWindow, ControlSettings.WidestWindow);

    private static int ReadWholeParts(InputNode node) => node.Whole(1, MaxParts);

    private static double ReadParts(InputNode node)
    {
        var parts = node.Number();
        if (Math.Abs(parts) > MaxParts)
            throw node.BadValue("which is too large", "Give a number of parts.");
        return parts;
    }

    private static TimeSpan ReadTimeout(InputNode node, TimeUnit unit)
    {
        var seconds = node.Time(unit) * unit.Seconds();
        if (seconds is < MinTimeoutSeconds or > MaxTimeoutSeconds)
            throw node.BadValue("Give a time from 100ms to 1h.");
        return TimeSpan.FromMilliseconds(Math.Round(seconds * 1_000));
    }
}
