using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Outputs.Influx;

public sealed class InfluxWriterTests(InfluxServer shared) : IClassFixture<InfluxServer>
{
    [Theory]
    [InlineData("plain")]
    [InlineData("a \"quoted\" name & база")]
    public async Task A_missing_database_is_created_and_nanoseconds_are_kept(string database)
    {
        var influx = await shared.StartedAsync();
        using var writer = Writer(influx, database);

        var result = await writer.WriteAsync(
            ["m,site=é v=1 1767225600000000001", "m,site=é v=2 1767225600000000002"],
            default
        );

        Assert.Equal(default, result);
        var rows = await influx.QueryAsync(database, "SELECT v FROM m GROUP BY site");
        Assert.Equal(
            ["2026-01-01T00:00:00.000000001Z é", "2026-01-01T00:00:00.000000002Z é"],
            rows.Select(row => $"{row["time"]} {row["site"]}")
        );
    }

    [Fact]
    public async Task Bad_lines_are_counted_and_the_rest_land()
    {
        var influx = await shared.StartedAsync();
        using var writer = Writer(influx, "mixed");
        var lines = Lines(1000);
        lines[10] = "m v=NaN 10";
        lines[500] = "m v=\"text in a number\" 500";
        lines[999] = "m v=+Inf 999";

        var result = await writer.WriteAsync(lines, default);

        Assert.Equal(3, result.Refused);
        Assert.Contains("NaN", result.Cause);
        Assert.Equal(997, await influx.CountAsync("mixed", "m", "v"));
    }

    [Fact]
    public async Task Points_older_than_the_retention_are_counted()
    {
        var influx = await shared.StartedAsync();
        await influx.QueryAsync("", "CREATE DATABASE brief WITH DURATION 1d");
        using var writer = Writer(influx, "brief");

        var result = await writer.WriteAsync(
            [.. Lines(5000), $"m v=1 {DateTimeOffset.UtcNow.ToUnixTimeSeconds() - 1}000000000"],
            default
        );

        Assert.Equal(5000, result.Refused);
        Assert.Equal(1, await influx.CountAsync("brief", "m", "v"));
    }

    [Fact]
    public async Task A_field_of_another_type_costs_only_its_own_lines()
    {
        var influx = await shared.StartedAsync();
        using var writer = Writer(influx, "taken");
        await writer.WriteAsync(["m v=\"text\" 1"], default);

        var result = await writer.WriteAsync([.. Lines(5000), "other v=1 1"], default);

        Assert.Equal(5000, result.Refused);
        Assert.Contains("field type conflict", result.Cause);
        Assert.Equal(1, await influx.CountAsync("taken", "other", "v"));
    }

    [Theory]
    [InlineData("two\nlines", "two\uFFFDlines", @"two\u000alines")]
    [InlineData("two\r\nlines\\", "two\uFFFD\uFFFDlines\uFFFD", @"two\u000d\u000alines\")]
    public async Task A_line_break_in_a_tag_or_a_text_splits_no_point(string given, string tag, string text)
    {
        var influx = await shared.StartedAsync();
        var database = $"breaks{given.Length}";
        using var writer = Writer(influx, database);
        var line = new LineBuilder(LineBuilder.Series("m", ("about", given)))
            .Text("said", given)
            .At(DateTime.UnixEpoch, 1);

        Assert.Equal(default, await writer.WriteAsync([line], default));

        Assert.DoesNotContain('\n', line);
        var point = Assert.Single(await influx.QueryAsync(database, "SELECT * FROM m"));
        Assert.Equal((tag, text), (point["about"].GetString(), point["said"].GetString()));
    }

    [Fact]
    public async Task A_write_too_large_is_split_and_an_outage_is_reported_until_it_ends()
    {
        await using var influx = await InfluxServer.StartAsync("max-body-size = 2000");
        using var writer = Writer(influx, "small");
        var result = await writer.WriteAsync([.. Lines(500), $"m text=\"{new string('x', 3000)}\" 1"], default);
        Assert.Equal(1, result.Refused);

        await influx.StopAsync();
        var outage = await Assert.ThrowsAsync<InfluxUnavailableException>(() => writer.WriteAsync(Lines(600), default));
        Assert.StartsWith(influx.Url, outage.Message);
        await influx.ResumeAsync();

        Assert.Equal(default, await writer.WriteAsync(Lines(600), default));
        Assert.Equal(600, await influx.CountAsync("small", "m", "v"));
    }

    [Fact]
    public async Task Version_1_takes_user_and_password_as_the_token()
    {
        await using var influx = await InfluxServer.StartAsync("auth-enabled = true");
        await influx.QueryAsync("", "CREATE USER monitor WITH PASSWORD 'p:ss wörd' WITH ALL PRIVILEGES");
        using InfluxWriter wrong = Writer(influx, "guarded", "monitor:hunter2"),
            right = Writer(influx, "guarded", "monitor:p:ss wörd");

        var refusal = await Assert.ThrowsAsync<InfluxUnavailableException>(() => wrong.WriteAsync(Lines(1), default));

        Assert.Contains("401", refusal.Message);
        Assert.DoesNotContain("hunter2", refusal.ToString());
        Assert.Equal(default, await right.WriteAsync(Lines(1), default));
    }

    private static string[] Lines(int count) =>
        [.. Enumerable.Range(0, count).Select(number => $"m v={number} {number}")];

    private static InfluxWriter Writer(InfluxServer influx, string database, string token = null) =>
        new(new InfluxSettings(new(influx.Url), database, null, token));
}
