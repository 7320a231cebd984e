using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;

namespace Sparewatch.Ingest.Tests.Files;

public class PublicExportTests
{
    [Theory]
    [InlineData("cubebel2-voltages", 14315, 0)]
    [InlineData("enso-battery-voltage", 6456, 0)]
    [InlineData("geoscan-panel-temperature", 50261, 1892)]
    [InlineData("grbalpha-battery-voltage", 48401, 0)]
    [InlineData("grbalpha-obc-temperature", 69168, 0)]
    [InlineData("grifex-bus-voltage", 1813, 0)]
    public void Every_cell_of_a_Grafana_export_is_a_sample_or_a_rejection(string name, int numbers, int words)
    {
        var found = new Collected();
        InputFiles.ReadInTimeOrder([Repository.PublicData($"exports/{name}.csv")], null, new(), found, null, default);
        Assert.Equal((numbers, words), (found.Samples.Count, found.Rejections.Count));
        Assert.All(found.Rejections, rejection => Assert.EndsWith("'Off' is not a number", rejection));
    }

    [Theory]
    [InlineData("lanl-clusters", null, "Prob Started", 23739, "2005-06-21T10:54:00Z")]
    [InlineData("noaa-spacecraft-anomalies", "ADATE", "STIMEU", 5033, "1990-09-11T20:00:00Z")]
    public void A_failure_log_gives_its_times(string name, string? date, string time, int rows, string first)
    {
        using var table = Table.Open(
            Repository.PublicData($"failures/{name}.csv"),
            new() { DateColumn = date, TimeColumn = time }
        );
        var times = new TableTimes(table);
        var read = new List<DateTime>();
        while (table.Read())
        {
            Assert.Null(table.Fault);
            times.Read(out var when);
            read.Add(when);
        }

        Assert.Equal((rows, first), (read.Count, DisplayText.Iso(read[0])));
    }

    [Theory]
    [InlineData("bartlett-intervals.txt", 128, 2.8)]
    [InlineData("repair-hours.csv", 119, 6)]
    public void A_list_of_numbers_is_a_table_of_one_column(string name, int count, double first)
    {
        using var table = Table.Open(Repository.PublicData($"failures/{name}"), new());
        var numbers = new List<double>();
        while (table.Read() && table.Numbers.TryRead(0, out var number, out var rest) && rest.IsEmpty)
        {
            numbers.Add(number);
        }

        Assert.Equal((count, first), (numbers.Count, numbers[0]));
    }
}
