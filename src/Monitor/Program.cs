using System.Globalization;
using System.Text;
using Sparewatch.Monitor.Commands;
using Sparewatch.Monitor.Commands.Structures;

if (args is ["reliability", ..])
{
    WarmUp.Start();
}

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
return await CommandLine.RunAsync(args, Terminal.OfProcess());
