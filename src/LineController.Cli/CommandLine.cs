using System.CommandLine;
using LineController.Cli.Commands;
using LineController.Cli.Plans;

namespace LineController.Cli;

/// <summary>The commands of linectl, in the order of its help.</summary>
internal static class CommandLine
{
    private static readonly CommandFactory[] Commands =
    [
        new("demo", () => new DemoCommand()),
        new("check", () => new CheckCommand()),
        new("estimate", () => new EstimateCommand()),
        new("simulate", () => new SimulateCommand()),
        new("tune", () => new TuneCommand()),
        new("compare", () => new CompareCommand()),
        new("orders", () => new OrdersCommand()),
        new("plan", CreatePlanCommand),
        new("run", () => new RunCommand()),
        new("probe", () => new ProbeCommand()),
        new("emulate", () => new EmulateCommand()),
        new("report", () => new ReportCommand()),
        new("replay", () => new ReplayCommand()),
        new("backup", () => new BackupCommand()),
        new("calibrate", () => new CalibrateCommand()),
        new("health", () => new HealthCommand()),
        new("schema", () => new SchemaCommand()),
    ];

    public static ParseResult Parse(string[] words)
    {
        var root = new RootCommand("Hedging-point control of production lines, live and as a digital twin.");
        foreach (var command in CommandsFor(words.FirstOrDefault()))
            root.Subcommands.Add(command.Create());

        // Response files are turned off, since a line file may well be named @something.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        return root.Parse(words, configuration);
    }

    // Building a command loads the libraries behind its options. Only the help and a misspelt name need them all.
    private static CommandFactory[] CommandsFor(string? firstWord) =>
        Array.Find(Commands, command => command.Name == firstWord) is { } named ? [named] : Commands;

    private static Command CreatePlanCommand() =>
        new("plan", "Plan buffers, releases or capacity on the twin.")
        {
            new BuffersCommand(),
            new ReleasesCommand(),
            new CapacityCommand(),
        };

    private sealed record CommandFactory(string Name, Func<Command> Create);
}
