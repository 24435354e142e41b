using System.CommandLine;
using LineController.Cli.Reports;
using LineController.Core.Model;
using LineController.Service.Emulation;
using LineController.Service.Mqtt;
using Microsoft.Extensions.Logging;

namespace LineController.Cli.Commands;

internal sealed class EmulateCommand : LinectlCommand
{
    private readonly Option<string> duration = Inputs.Text("--duration", "TIME", "Stop after this long. [default: on Ctrl-C]");
    private readonly Option<string> fallback = Inputs.Text("--fallback", "hold|run", "What a PLC does while it has no valid permit. [default: hold]");

    public EmulateCommand()
        : base("emulate", "Play the line's PLCs on a broker, in real time, obeying the permit rule.")
    {
        Arguments.Add(Inputs.Line);
        foreach (var option in (Option[])[duration, fallback, Inputs.Seed])
            Options.Add(option);
        ServiceInputs.AddTo(this);
    }

    protected override async Task<Exit> RunAsync(ParseResult parsed, Output output, CancellationToken cancellation)
    {
        var (plant, broker) = (parsed.Load().Plant, parsed.Broker() ?? BrokerAddress.Parse("mqtt://127.0.0.1"));
        var (rule, length) = (parsed.Value(fallback)?.OneOf<Fallback>() ?? Fallback.Hold, parsed.Duration(duration));
        if (Shortfall.OfMachines(new Layout(plant)) is { } shortfall)
            Output.Tell(shortfall.Message);

        using var logs = LoggerFactory.Create(parsed.Logging(output.IsJson));
        var emulator = await Emulator.StartAsync(plant, broker, parsed.GetValue(Inputs.Seed), rule, logs.CreateLogger("Emulator"));
        await using (emulator)
            await Task.WhenAny(emulator.Running, RunCommand.WaitAsync(length, cancellation));
        output.Show(new { Line = plant.Id, Finished = emulator.Delivered }, new Report($"{plant.Id}: {Figures.Count(emulator.Delivered, "part")} finished", []));
        return Exit.Done;
    }
}
