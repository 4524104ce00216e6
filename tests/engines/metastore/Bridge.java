import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hive.cli.CliDriver;
import org.apache.hadoop.hive.cli.CliSessionState;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.IMetaStoreClient;
import org.apache.hadoop.hive.metastore.api.*;
import org.apache.hadoop.hive.ql.metadata.Hive;
import org.apache.hadoop.hive.ql.session.SessionState;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.hive.thriftserver.SparkSQLCLIDriver;

/**
 * Hive's command line and Spark, over one metastore in memory and one folder of files.
 *
 * <p>A request is a line of JSON, `[VERB, TEXT]`. So is its answer: `{"Ok": ROWS}` or `{"Err": MESSAGE}`.
 */
public class Bridge {
    final Path home;
    final CliSessionState session;
    SparkSession spark;
    SparkSQLCLIDriver sparkClient;

    public static void main(String[] arguments) throws Exception {
        // Both engines print as they please.
        var answers = new PrintStream(new FileOutputStream(FileDescriptor.out), true, StandardCharsets.UTF_8);
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));

        var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var json = new ObjectMapper();
        var bridge = new Bridge(Files.createTempDirectory(Path.of("").toAbsolutePath(), "metastore-"));
        // Only a failure to start is worth seeing.
        System.setErr(System.out);
        for (String line; (line = requests.readLine()) != null; ) {
            String[] request = json.readValue(line, String[].class);
            Object answer;
            try {
                answer = Map.of("Ok", bridge.answer(request[0], request[1]));
            } catch (Exception | LinkageError error) {
                answer = Map.of("Err", error.toString());
            }
            answers.println(json.writeValueAsString(answer));
        }
        FileUtils.deleteQuietly(bridge.home.toFile());
        Runtime.getRuntime().halt(0);
    }

    /** Without its native library, Hadoop starts a process to read or set the permissions of each file. */
    public static class OpenFiles extends org.apache.hadoop.fs.LocalFileSystem {
        public OpenFiles() {
            super(new RawLocalFileSystem() {
                @Override
                public void setPermission(org.apache.hadoop.fs.Path path, FsPermission permission) {}

                @Override
                public FileStatus getFileStatus(org.apache.hadoop.fs.Path path) throws IOException {
                    FileStatus file = super.getFileStatus(path);
                    return new FileStatus(file.getLen(), file.isDirectory(), 1, file.getBlockSize(),
                        file.getModificationTime(), 0, FsPermission.getDirDefault(), "", "", file.getPath());
                }
            });
        }
    }

    Bridge(Path home) throws IOException {
        this.home = home;
        // Hadoop keeps the first file system that is made for a scheme.
        var hadoop = new org.apache.hadoop.conf.Configuration();
        hadoop.setClassLoader(Bridge.class.getClassLoader());
        hadoop.set("fs.file.impl", OpenFiles.class.getName());
        org.apache.hadoop.fs.FileSystem.getLocal(hadoop);
        // Both engines take their settings from the system's properties.
        System.getProperties().putAll(Map.of(
            "javax.jdo.option.ConnectionURL", "jdbc:derby:memory:metastore;create=true",
            "derby.stream.error.file", home + "/derby.log",
            "datanucleus.schema.autoCreateAll", "true",
            "hive.metastore.schema.verification", "false",
            "hive.metastore.warehouse.dir", home + "/files/warehouse",
            "hive.exec.scratchdir", home + "/scratch",
            "hive.exec.local.scratchdir", home + "/local",
            "hive.downloaded.resources.dir", home + "/resources",
            "hive.exec.dynamic.partition.mode", "nonstrict",
            // The jars lack the planner that this needs.
            "hive.cbo.enable", "false"));
        session = new CliSessionState(new HiveConf(SessionState.class));
        SessionState.start(session);
    }

    List<List<String>> answer(String verb, String text) throws Exception {
        SessionState.setCurrentSessionState(session);
        return switch (verb) {
            case "reset" -> reset();
            case "hive" -> hive(text);
            case "spark" -> spark(text);
            case "tables" -> tables();
            case "facts" -> facts();
            default -> throw new IllegalArgumentException(verb);
        };
    }

    IMetaStoreClient metastore() throws Exception {
        return Hive.get(session.getConf()).getMSC();
    }

    /** Leaves nothing, and gives the folder in which tables may have their locations. */
    List<List<String>> reset() throws Exception {
        for (var table : tables()) metastore().dropTable(table.get(0), table.get(1), false, true);
        for (String database : metastore().getAllDatabases()) {
            if (!database.equals("default")) metastore().dropDatabase(database, false, true, true);
        }
        FileUtils.deleteDirectory(home.resolve("files").toFile());
        return List.of(List.of(Files.createDirectories(home.resolve("files")).toString()));
    }

    /** As `hive -f` runs it. */
    List<List<String>> hive(String script) throws Exception {
        ByteArrayOutputStream printed = new ByteArrayOutputStream(), errors = new ByteArrayOutputStream();
        session.out = new PrintStream(printed, true, StandardCharsets.UTF_8);
        session.err = session.info = new PrintStream(errors, true, StandardCharsets.UTF_8);
        session.setIsSilent(true);
        session.setCurrentDatabase("default");
        if (!session.getOverriddenConfigurations().isEmpty()) new CliDriver().processLine("RESET");
        if (new CliDriver().processReader(new BufferedReader(new StringReader(script))) != 0) {
            throw new IllegalStateException(errors.toString(StandardCharsets.UTF_8).replaceAll("\n\tat .*", ""));
        }
        return printed.toString(StandardCharsets.UTF_8).lines().map(line -> List.of(line.split("\t", -1))).toList();
    }

    /** Cut into statements as `spark-sql` cuts it. */
    List<List<String>> spark(String script) {
        if (spark == null) startSpark();
        spark.sessionState().catalog().invalidateAllCachedTables();
        spark.catalog().setCurrentDatabase("default");
        var rows = new ArrayList<List<String>>();
        for (String statement : sparkClient.splitSemiColon(script)) {
            if (statement.isBlank()) continue;
            for (Row row : spark.sql(statement).collectAsList()) {
                var values = new ArrayList<String>();
                for (int at = 0; at < row.size(); at++) values.add(text(row.get(at)));
                rows.add(values);
            }
        }
        return rows;
    }

    static String text(Object value) {
        if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
        return value == null ? "NULL" : value.toString();
    }

    void startSpark() {
        spark = SparkSession.builder()
            .master("local[1]")
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.local.dir", home + "/spark")
            .config("spark.sql.warehouse.dir", home + "/files/warehouse")
            // The rest is for speed on a handful of rows.
            .config("spark.sql.shuffle.partitions", 1)
            .config("spark.sql.adaptive.enabled", false)
            .config("spark.sql.codegen.wholeStage", false)
            .enableHiveSupport()
            .getOrCreate();
        SessionState.setCurrentSessionState(session);
        sparkClient = new SparkSQLCLIDriver();
    }

    /** For each table and view: its database, its name and its kind. */
    List<List<String>> tables() throws Exception {
        var rows = new ArrayList<List<String>>();
        for (String database : metastore().getAllDatabases()) {
            for (String name : metastore().getAllTables(database)) {
                rows.add(List.of(database, name, metastore().getTable(database, name).getTableType()));
            }
        }
        return rows;
    }

    /** All that the metastore knows of databases, tables and views: a subject, an aspect and its value. */
    List<List<String>> facts() throws Exception {
        var facts = new ArrayList<List<String>>();
        for (String name : metastore().getAllDatabases()) {
            Database database = metastore().getDatabase(name);
            facts.add(List.of(name, "database", database.getLocationUri() + " " + Objects.toString(database.getDescription(), "")));
            database.getParameters().forEach((key, value) -> facts.add(List.of(name, key, value)));
        }
        for (var row : tables()) {
            String name = row.get(0) + "." + row.get(1);
            Table table = metastore().getTable(row.get(0), row.get(1));
            StorageDescriptor files = table.getSd();
            var aspects = new TreeMap<String, Object>(table.getParameters());
            files.getSerdeInfo().getParameters().forEach((key, value) -> aspects.put("serde " + key, value));
            aspects.put("kind", table.getTableType() + " " + table.getViewExpandedText());
            aspects.put("columns", columns(files.getCols()) + " by " + columns(table.getPartitionKeys()));
            aspects.put("format", files.getSerdeInfo().getSerializationLib() + " " + files.getInputFormat());
            aspects.put("buckets", files.getNumBuckets() + " " + files.getBucketCols() + files.getSortCols());
            aspects.put("skew", files.getSkewedInfo() + " " + files.isStoredAsSubDirectories());
            aspects.put("location", aspects.getOrDefault("serde path", files.getLocation()));
            aspects.remove("EXTERNAL");
            aspects.computeIfPresent("spark.sql.sources.provider", (key, value) -> value.toString().toLowerCase());
            for (var key : metastore().getPrimaryKeys(new PrimaryKeysRequest(row.get(0), row.get(1)))) {
                aspects.put("key " + key.getColumn_name(), key.getKey_seq() + " " + key.isRely_cstr());
            }
            for (var key : metastore().getForeignKeys(new ForeignKeysRequest(null, null, row.get(0), row.get(1)))) {
                aspects.put("foreign key " + key.getFkcolumn_name(), key.getPktable_name() + " " + key.isRely_cstr());
            }
            aspects.forEach((aspect, value) -> facts.add(List.of(name, aspect, String.valueOf(value))));
        }
        return facts;
    }

    static List<String> columns(List<FieldSchema> columns) {
        return columns.stream()
            .map(column -> column.getName() + " " + column.getType() + " " + Objects.toString(column.getComment(), ""))
            .toList();
    }
}
