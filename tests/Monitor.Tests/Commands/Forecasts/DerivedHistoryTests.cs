using System.Globalization;
using System.Text;

namespace Sparewatch.Monitor.Tests.Commands.Forecasts;

public class DerivedHistoryTests
{
    private const string Model = """
        version: 1
        name: rig
        derived: {ohms: volts / amps}
        blocks: [{id: motor, in_use: amps > 0.5, parameters: [{channel: ohms, nominal: 10, high: {critical: 20}}]}]
        """;

    [Theory]
    [InlineData("")]
    [InlineData(", conditions: [amps]")]
    public async Task A_derived_parameter_is_backtested_and_learned_by_its_time_in_use(string conditions)
    {
        using var files = new Scratch();
        var history = files.Write("rig.csv", Csv());
        var model = files.Write("model.yaml", Model.Replace("nominal: 10", $"nominal: 10{conditions}"));

        var backtest = await CommandResult.RunAsync("backtest", history, "--model", model, "--json");
        var forecast = backtest.Json.GetProperty("blocks")[0].GetProperty("forecast");
        Assert.Equal(9, forecast.GetProperty("forecasts").GetInt32());
        Assert.InRange(forecast.GetProperty("error").GetDouble(), 0, 0.05);

        var learn = await CommandResult.RunAsync("learn", history, "--model", model, "--out", files.PathOf("new.yaml"));
        Assert.True(learn.Exit == 0, learn.Error);
        Assert.Contains("ohms", File.ReadAllText(files.PathOf("new.yaml")).Split("learned:")[1]);
    }

    /// <summary>Three motors that run for two days in four. At rest their ratio is far past its limit.</summary>
    private static string Csv()
    {
        var csv = new StringBuilder("time,asset,volts,amps\n");
        for (var motor = 0; motor < 3; motor++)
        {
            var ohms = 10.0;
            for (var hour = 0; ohms < 21; hour++)
            {
                var isRunning = hour % 96 < 48;
                ohms += isRunning ? 0.02 + (0.002 * motor) : 0;
                var volts = isRunning ? 2 * (ohms + (0.02 * Math.Sin(hour * hour))) : 1;
                var time = new DateTime(2025, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddHours(hour);
                csv.Append(CultureInfo.InvariantCulture, $"{time:s}Z,m{motor},{volts:F4},{(isRunning ? 2 : 0.01)}\n");
            }
        }

        return csv.ToString();
    }
}
