using System.CommandLine;
using System.CommandLine.Invocation;
using System.Text;
using LineController.Cli;

Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);

var parsed = CommandLine.Parse(args.Length == 0 ? ["--help"] : args);
if (parsed.Action is ParseErrorAction)
    return (int)UsageError.Print(parsed);

// After Ctrl-C or SIGTERM, a command has this long to finish before the process is ended.
var configuration = new InvocationConfiguration { ProcessTerminationTimeout = TimeSpan.FromSeconds(20) };

// An async entry point would have to be compiled at every start.
return parsed.InvokeAsync(configuration).GetAwaiter().GetResult();
