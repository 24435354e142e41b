using System.CommandLine;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;

namespace LineController.Cli.Inputs;

/// <summary>The line file and the options that tune and compare share.</summary>
internal sealed class TuningInputs
{
    private readonly Option<string> serviceLevel = CommonInputs.Text(
        "--service-level",
        "95%",
        "Minimise WIP and stock with no backlog for this share of the time, instead of cost."
    );
    private readonly Option<string> fillRate = CommonInputs.Text(
        "--fill-rate",
        "95%",
        "Minimise WIP and stock with this share of each product's demand met from stock at once."
    );
    private readonly Option<string> onTime = CommonInputs.Text(
        "--on-time",
        "90%",
        "Start the file's orders as late as leaves this share of them on time."
    );
    private readonly Option<string> budget;
    private readonly TimeSpan defaultBudget;

    /// <summary>Adds the inputs to a command.</summary>
    /// <param name="usualSeconds">The budget if none is given.</param>
    /// <param name="offersOnTime">False keeps --on-time out of the help. The command has to refuse it then.</param>
    public TuningInputs(Command command, int usualSeconds, bool offersOnTime)
    {
        onTime.Hidden = !offersOnTime;
        defaultBudget = TimeSpan.FromSeconds(usualSeconds);
        budget = CommonInputs.Text(
            "--budget",
            "TIME",
            $"How much simulating to do, as the time that it takes on two cores. [default: {usualSeconds}s]"
        );
        command.Arguments.Add(CommonInputs.Line);
        command.Take(budget, serviceLevel, fillRate, onTime, CommonInputs.Seed, CommonInputs.Threads);
        ReportInputs.AddTo(command);
    }

    /// <summary>The policies that can be tuned, as a list in words: "a, b or c".</summary>
    public static string TunablePolicies
    {
        get
        {
            var names = PolicyRules.Tunable.Select(rule => rule.Name).ToArray();
            return $"{string.Join(", ", names[..^1])} or {names[^1]}";
        }
    }

    /// <exception cref="InputException">The aim is a fill rate, and the line makes nothing but orders.</exception>
    public static void RequireDemandToFill(LineFile file, TuneOptions options)
    {
        if (options.FillRate is null || OnTimeTuner.HasDemandBesideOrders(file.Plant))
            return;

        const string Cause = "The line makes only orders, so it has no demand to fill from stock.";
        throw new InputException("--fill-rate", null, Cause, "Use 'linectl tune --on-time'.");
    }

    public TuneOptions Read(ParseResult parsed, CancellationToken cancellation) =>
        new()
        {
            Budget = parsed.Duration(budget) ?? defaultBudget,
            ServiceLevel = ReadAim(parsed, serviceLevel),
            FillRate = ReadAim(parsed, fillRate),
            Seed = parsed.GetValue(CommonInputs.Seed),
            Threads = parsed.ThreadCount(),
            Cancellation = cancellation,
        };

    /// <summary>The share of orders that are to be on time. Null if that is not the aim.</summary>
    public double? ReadOnTime(ParseResult parsed) => ReadAim(parsed, onTime);

    private double? ReadAim(ParseResult parsed, Option<string> aim)
    {
        if (parsed.Value(aim) is not { } node)
            return null;

        Option<string>[] aims = [serviceLevel, fillRate, onTime];
        if (Array.Find(aims, other => other != aim && parsed.Value(other) is not null) is { } rival)
        {
            var fix = $"Give only one of {serviceLevel.Name}, {fillRate.Name} and {onTime.Name}.";
            throw node.Error($"It cannot be given with {rival.Name}: tuning has one aim.", fix);
        }

        var share = node.Share();
        if (share < 1)
            return share;

        throw node.Error("No stock is enough for every repair, however long.", "Ask for less than 100%.");
    }
}
