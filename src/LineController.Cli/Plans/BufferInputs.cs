using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning.Buffers;

namespace LineController.Cli.Plans;

/// <summary>The argument and options of <c>linectl plan buffers</c>, and how the shared ones are read.</summary>
internal static class BufferInputs
{
    // Well above the tolerance to which costs are compared, and low enough for sums of them to keep it.
    private const double MinPlaceCost = 1e-3;
    private const double MaxPlaceCost = 1e6;

    private static readonly TimeSpan DefaultTimeLimit = TimeSpan.FromMinutes(1);

    public static Argument<string?> Line { get; } =
        new("LINE")
        {
            Description = "A serial line's file, or a study of the bounding procedure.",
            Arity = ArgumentArity.ZeroOrOne,
        };

    public static Option<string> Times { get; } =
        CommonInputs.Text(
            "--times",
            "TABLE",
            "In place of a line: measured times, a row for each part and a column for each machine."
        );

    public static Option<string> Throughput { get; } =
        CommonInputs.Text("--throughput", "X", "Find the least space that reaches it. [default: the line's demand]");

    public static Option<string> Space { get; } =
        CommonInputs.Text("--space", "N", "The converse: find the most throughput for this many places, or this cost.");

    public static Option<string> Price { get; } =
        CommonInputs.Text(
            "--price",
            "X",
            "What a part earns: find the most profitable space. --costs are then per time unit."
        );

    public static Option<bool> Curve { get; } =
        new("--curve") { Description = "Also give the throughput for each amount of space. A report always does." };

    public static Option<string> Capacities { get; } =
        CommonInputs.Text("--capacities", "A,B,…", "For a table: search nothing, and simulate these.");

    public static Option<string> Costs { get; } =
        CommonInputs.Text(
            "--costs",
            "A,B,…",
            "What a place costs: in all buffers, or in each in flow order. [default: 1]"
        );

    public static Option<string> Keep { get; } =
        CommonInputs.Text(
            "--keep",
            "M2,M3",
            "For a line: buffers that stay as its file has them. All others are planned afresh."
        );

    public static Option<string> Method { get; } =
        CommonInputs.Text(
            "--method",
            "NAME",
            "branch; milp; bounds, the paper's time buffers and bounds; or enumerate. [default: branch]"
        );

    public static Option<string> Simulator { get; } =
        CommonInputs.Text(
            "--simulator",
            "recursion|lp",
            "How --capacities and --method bounds simulate. [default: recursion]"
        );

    public static Option<string> Lags { get; } =
        CommonInputs.Text("--lags", "K", "For --method bounds: how many parts ahead a time buffer can look.");

    public static Option<string> TimeLimit { get; } =
        CommonInputs.Text("--time-limit", "TIME", "Then it gives the best so far, and the gap. [default: 60s]");

    public static Option<string> Warmup { get; } =
        CommonInputs.Text("--warmup", "PARTS", "For a table: parts left out of the throughput. [default: 0]");

    public static Option<string> Sheet { get; } = CommonInputs.Text("--sheet", "NAME", "For a workbook: its sheet.");

    public static Option<string> Paths { get; } =
        CommonInputs.Text("--paths", "N", "For a line: how many sample paths. [default: 8]");

    public static Option<string> Parts { get; } =
        CommonInputs.Text("--parts", "N", "For a line: the parts in each. [default: to suit the line]");

    public static Option<string> Confidence { get; } =
        CommonInputs.Text(
            "--confidence",
            "95%",
            "For a line: how sure the twin has to be that the throughput is reached."
        );

    public static Option<string> Out { get; } =
        CommonInputs.Text("--out", "FILE", "For a line: write its file with the buffers found.");

    public static void AddTo(Command command)
    {
        command.Arguments.Add(Line);
        command.Take(
            Times,
            Throughput,
            Space,
            Price,
            Curve,
            Capacities,
            Costs,
            Keep,
            Method,
            Simulator,
            Lags,
            TimeLimit,
            Warmup,
            Sheet,
            Paths,
            Parts,
            Confidence,
            Out,
            CommonInputs.Seed,
            CommonInputs.Threads
        );
    }

    public static AllocationSearch ReadSearch(ParseResult parsed, CancellationToken cancellation) =>
        new(parsed.Duration(TimeLimit) ?? DefaultTimeLimit, parsed.ThreadCount(), cancellation)
        {
            Method = parsed.Value(Method)?.OneOf<AllocationMethod>() ?? AllocationMethod.Branch,
            SimulatesByLp = parsed.Value(Simulator)?.OneOf(["recursion", "lp"], "simulator") == "lp",
            Lags = parsed.Value(Lags)?.Whole(1, 1_000),
        };

    /// <summary>Every allocation up to a size of buffer, at the costs that are given.</summary>
    public static AllocationSpace ReadAllocationSpace(ParseResult parsed, int bufferCount, int maxPlaces)
    {
        var space = AllocationSpace.Uniform(bufferCount, maxPlaces);
        if (parsed.Value(Costs) is { } node && Split(node) is [var forAll])
        {
            var cost = ReadPlaceCost(node with { Scalar = forAll });
            return space with { Costs = [.. Enumerable.Repeat(cost, bufferCount)] };
        }

        var costs = ReadPerBuffer(parsed, Costs, bufferCount, ReadPlaceCost);
        return costs is null ? space : space with { Costs = costs };
    }

    /// <summary>What --space leaves to spend on places. Null if it is not given.</summary>
    /// <param name="fixedCost">What counts as spent before the first place.</param>
    public static double? ReadBudget(ParseResult parsed, AllocationSpace space, double fixedCost)
    {
        if (parsed.Value(Space) is not { } node)
            return null;
        var budget = node.NotNegative() - fixedCost;
        if (budget < space.MinCost)
            throw node.Error($"The line needs at least {space.MinCost + fixedCost}.", "Give more.");
        return budget;
    }

    /// <summary>Reads an option that lists a value for each buffer. Null if it is not given.</summary>
    public static T[]? ReadPerBuffer<T>(
        ParseResult parsed,
        Option<string> option,
        int bufferCount,
        Func<InputNode, T> read
    )
    {
        if (parsed.Value(option) is not { } node)
            return null;
        var values = Split(node);
        if (values.Length != bufferCount)
        {
            throw node.Error(
                $"It has {values.Length} values, and there are {bufferCount} buffers.",
                "Give one for each, with commas between."
            );
        }
        return [.. values.Select(value => read(node with { Scalar = value }))];
    }

    /// <summary>Refuses the first of these options that is given.</summary>
    /// <param name="kindOfInput">What they have no meaning for, such as "a table".</param>
    public static void RefuseFor(ParseResult parsed, string kindOfInput, params Option<string>[] options)
    {
        var stray = Array.Find(options, option => IsGiven(parsed, option));
        if (stray is not null)
            throw new InputException(stray.Name, null, $"It has no meaning for {kindOfInput}.", "Leave it out.");
    }

    public static bool IsGiven(ParseResult parsed, Option<string> option) => parsed.GetValue(option) is not null;

    public static bool WantsCurve(ParseResult parsed, ReportWriter writer) =>
        writer.WantsPage || parsed.GetValue(Curve) || IsGiven(parsed, Price);

    private static string[] Split(InputNode list) =>
        list.Text.Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries);

    private static double ReadPlaceCost(InputNode node)
    {
        var cost = node.Positive();
        if (cost is < MinPlaceCost or > MaxPlaceCost)
            throw node.Error($"A cost is {node.Quoted}.", $"Give costs from {MinPlaceCost} to {MaxPlaceCost}.");
        return cost;
    }
}
