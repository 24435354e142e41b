using System.CommandLine;
using LineController.Cli.Reports;

namespace LineController.Cli.Commands;

internal sealed class SchemaCommand() : LinectlCommand("schema", "Print the line file's JSON Schema, for editors.")
{
    protected override Task<Exit> RunAsync(ParseResult parsed, Output output, CancellationToken cancellation)
    {
        Console.Write(Resources.Text("line.schema.json"));
        return Task.FromResult(Exit.Done);
    }
}
