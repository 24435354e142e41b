using System.CommandLine;
using System.Text;
using LineController.Cli;
using LineController.Cli.Commands;
using LineController.Cli.Plans;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

var root = new RootCommand("Hedging-point control of production lines, live and as a digital twin.")
{
    new DemoCommand(),
    new CheckCommand(),
    new EstimateCommand(),
    new SimulateCommand(),
    new TuneCommand(),
    new CompareCommand(),
    new Command("plan", "Plan buffers, releases or capacity on the twin.") { new BuffersCommand(), new ReleasesCommand(), new CapacityCommand() },
    new RunCommand(),
    new ProbeCommand(),
    new EmulateCommand(),
    new ReplayCommand(),
    new BackupCommand(),
    new CalibrateCommand(),
    new HealthCommand(),
    new SchemaCommand(),
};

// A line file may well be named @something.
var parsed = root.Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
    return LinectlCommand.RefuseUsage(parsed);
return await parsed.InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = TimeSpan.FromSeconds(20) });
