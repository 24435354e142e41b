using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning.Releases;

namespace LineController.Cli.Plans;

/// <summary>The argument and options of <c>linectl plan releases</c>.</summary>
internal static class ReleaseInputs
{
    private const double DefaultForecastError = 0.1;

    public static Argument<string> Study { get; } =
        new("STUDY") { Description = "The study: a line, a demand for each period, and costs." };

    public static Option<string> Method { get; } =
        CommonInputs.Text(
            "--method",
            "NAME,…",
            "One, several to compare, or all: least-squares, fixed-lead-time, as-demanded, refine, spsa-all, "
                + "spsa-each, spsa-release, cf-all, cf-each, cf-keep-weight, or regression-MODEL-SELECTION, with model "
                + "1, 2 or 3 and selection adjusted, forward or backward. [default: the first four]"
        );

    public static Option<string> Iterations { get; } =
        CommonInputs.Text(
            "--iterations",
            "N",
            "Of a search. Ctrl-C keeps the best so far. [default: 100, or for cf-, 20]"
        );

    public static Option<string> Replications { get; } =
        CommonInputs.Text("--replications", "R", "For each plan that a search tries. [default: 15]");

    public static Option<string> Demand { get; } =
        CommonInputs.Text(
            "--demand",
            "TABLE",
            "In place of the study's: a row for each period, and a column for each product."
        );

    public static Option<string> Out { get; } =
        CommonInputs.Text(
            "--out",
            "FILE.csv",
            "Write the daily releases, for 'linectl run --plan' and 'simulate --plan'."
        );

    public static Option<string> SaveFunctions { get; } =
        CommonInputs.Text("--save-functions", "FILE.json", "Write the fitted functions.");

    public static Option<string> Functions { get; } =
        CommonInputs.Text("--functions", "FILE.json", "Plan with saved functions, and simulate nothing.");

    public static Option<string[]> Data { get; } =
        new("--data")
        {
            HelpName = "LOG",
            Description =
                "Fit to a journal or to logs, and not to runs of the twin. "
                + "The options from --from on say how to read them.",
        };

    public static Option<bool> Rolling { get; } =
        new("--rolling")
        {
            Description = "Also judge planning again each period, from the real WIP and stock, against planning once.",
        };

    public static Option<string> ForecastError { get; } =
        CommonInputs.Text(
            "--forecast-error",
            "SHARE",
            "For --rolling and --feed: the standard deviation of each period's demand about the study's. [default: 10%]"
        );

    public static Option<string> Feed { get; } =
        CommonInputs.Text(
            "--feed",
            "URL",
            "Work out this period's orders for the line that runs at this address, from its WIP and stock."
        );

    public static Option<string> Start { get; } =
        CommonInputs.Text("--start", "DATE", "For --feed: when the study's first period begins.");

    public static Option<bool> Send { get; } =
        new("--send") { Description = "For --feed: place the orders. Without it, they are only shown." };

    public static void AddTo(Command command)
    {
        command.Arguments.Add(Study);
        command.Take(
            Method,
            Iterations,
            Replications,
            Demand,
            Out,
            SaveFunctions,
            Functions,
            Rolling,
            ForecastError,
            Feed,
            Start,
            Send,
            CommonInputs.Seed,
            CommonInputs.Threads
        );
        ReportWriter.AddTo(command);
        command.Take(Data);
        LogInputs.AddTo(command);
    }

    /// <summary>The files that the command line gives to be read, apart from a table of demand.</summary>
    public static List<string> InputFiles(ParseResult parsed)
    {
        List<string> files = [parsed.GetRequiredValue(Study), .. parsed.GetValue(Data) ?? []];
        if (parsed.GetValue(Functions) is { } functionsFile)
            files.Add(functionsFile);
        return files;
    }

    /// <summary>The forecast error that a rolling horizon is to allow for. Null if none is asked for.</summary>
    public static double? ReadForecastError(ParseResult parsed)
    {
        var node = parsed.Value(ForecastError);
        if (!parsed.GetValue(Rolling) && parsed.Value(Feed) is null)
            return node is null ? null : throw node.Error("It is for a rolling horizon.", "Add --rolling.");
        return node?.Share() ?? DefaultForecastError;
    }

    /// <summary>The methods that are asked for, each once.</summary>
    public static List<string> ReadMethods(ParseResult parsed)
    {
        if (parsed.Value(Method) is not { } node)
            return [.. parsed.Value(SaveFunctions) is null ? ReleaseMethods.Defaults : ReleaseMethods.FittingDefaults];
        if (node.Text == "all")
            return [.. ReleaseMethods.Names];

        var names = node.Text.Split(',', StringSplitOptions.TrimEntries);
        var methods = names.Select(name => (node with { Scalar = name }).OneOf(ReleaseMethods.Names, "method"));
        return [.. methods.Distinct()];
    }
}
