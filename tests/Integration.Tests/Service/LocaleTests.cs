namespace Sparewatch.Integration.Tests.Service;

public class LocaleTests
{
    [Fact]
    public async Task Every_locale_and_local_zone_gives_the_same_bytes()
    {
        using var files = new Scratch();
        var model = files.Write("model.yaml", Stack.Model);
        var csv = files.Write(
            "data.csv",
            "time,volts\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 2000)
                        .Select(hour =>
                            FormattableString.Invariant(
                                $"{new DateTime(2026, 1, 1).AddHours(hour):yyyy-MM-dd HH:mm:ss},{8.05 - (hour / 1500.0):0.000}\n"
                            )
                        )
                )
        );
        async Task<string> RunAsync(string locale, string zone, string[] options)
        {
            using var replay = new MonitorProcess(
                ["replay", csv, "--model", model, .. options],
                variables: new()
                {
                    ["LC_ALL"] = locale,
                    ["LANG"] = locale,
                    ["TZ"] = zone,
                }
            );
            Assert.Equal(0, await replay.ExitAsync());
            return replay.Log.Trim();
        }

        foreach (var options in new string[][] { [], ["--json"] })
        {
            var plain = await RunAsync("C", "UTC", options);
            Assert.Contains("6.8", plain);
            Assert.Equal(plain, await RunAsync("de_DE.UTF-8", "Europe/Berlin", options));
            Assert.Equal(plain, await RunAsync("ru_RU.UTF-8", "Asia/Vladivostok", options));
        }
    }
}
