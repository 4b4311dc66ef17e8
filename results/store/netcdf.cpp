#include "results/store/netcdf.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <algorithm>

namespace isard::results::netcdf {
namespace {

void require_done(herr_t status) {
    if (status < 0) throw H5::LibraryIException("netcdf", "a call failed");
}

void track_order(hid_t properties, bool has_links) {
    constexpr unsigned tracked = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;
    require_done(H5Pset_attr_creation_order(properties, tracked));
    if (has_links) require_done(H5Pset_link_creation_order(properties, tracked));
}

H5::FileAccPropList access_properties() {
    H5::FileAccPropList access;
    access.setLibverBounds(H5F_LIBVER_V18, H5F_LIBVER_V18);  // the oldest layout whose metadata have checksums
    // Writers hold a lock of their own, and HDF5's fails on some clusters.
    require_done(H5Pset_file_locking(access.getId(), false, true));
    return access;
}

template <class T>
H5::DataType type_of() {
    if constexpr (std::is_same_v<T, std::string>) {
        H5::StrType type(H5::PredType::C_S1, H5T_VARIABLE);
        type.setCset(H5T_CSET_UTF8);
        return type;
    } else if constexpr (std::is_same_v<T, double>) {
        return H5::PredType::NATIVE_DOUBLE;
    } else if constexpr (std::is_same_v<T, std::uint8_t>) {
        return H5::PredType::NATIVE_UINT8;
    } else {
        return std::is_signed_v<T> ? H5::PredType::NATIVE_INT64 : H5::PredType::NATIVE_UINT64;
    }
}

/// Calls put(pointer) with the values as HDF5 wants them.
template <class T, class Put>
void put_values(std::span<const T> values, const Put& put) {
    if constexpr (std::is_same_v<T, std::string>) {
        std::vector<const char*> pointers(values.size());
        std::ranges::transform(values, pointers.begin(), &std::string::c_str);
        put(pointers.data());
    } else {
        put(values.data());
    }
}

template <class T, class Get>
std::vector<T> get_values(const H5::DataSpace& space, const Get& get) {
    std::vector<T> values(static_cast<std::size_t>(space.getSimpleExtentNpoints()));
    if (values.empty()) return values;
    if constexpr (std::is_same_v<T, std::string>) {
        std::vector<char*> pointers(values.size());
        get(pointers.data());
        std::ranges::transform(pointers, values.begin(), [](const char* text) { return text != nullptr ? text : ""; });
        H5::DataSet::vlenReclaim(pointers.data(), type_of<T>(), space);
    } else {
        get(values.data());
    }
    return values;
}

/// Equal parts of up to 65,536 values, which keep the last axes whole if they can.
std::vector<hsize_t> chunk_for(std::vector<hsize_t> shape) {
    hsize_t room = 65536;
    for (std::size_t axis = shape.size(); axis-- > 0;) {
        shape[axis] = (shape[axis] - 1) / ((shape[axis] - 1) / room + 1) + 1;
        room /= shape[axis];
    }
    return shape;
}

}  // namespace

std::string link_name(const std::string& name) {
    std::string link;
    for (const char letter : name) link += letter == '/' ? std::string("%2F") : std::string(1, letter);
    return link;
}

void silence_library() { H5::Exception::dontPrint(); }

H5::H5File create_file(const std::string& path) {
    const H5::FileCreatPropList creation;
    track_order(creation.getId(), true);
    return {path, H5F_ACC_TRUNC, creation, access_properties()};
}

H5::H5File open_file(const std::string& path) {
    return {path, H5F_ACC_RDONLY, H5::FileCreatPropList::DEFAULT, access_properties()};
}

H5::Group create_group(const H5::Group& parent, const std::string& name) {
    const H5::PropList creation(H5P_GROUP_CREATE);
    track_order(creation.getId(), true);
    require_done(H5Gclose(H5Gcreate2(parent.getId(), name.c_str(), H5P_DEFAULT, creation.getId(), H5P_DEFAULT)));
    return parent.openGroup(name);
}

H5::DataSet create_dimension(const H5::Group& group, const std::string& name, hsize_t length, bool is_unlimited) {
    const H5::DSetCreatPropList creation;
    track_order(creation.getId(), false);
    const hsize_t most = is_unlimited ? H5S_UNLIMITED : length;
    const hsize_t chunk = 1024;
    if (is_unlimited) creation.setChunk(1, &chunk);
    // netCDF knows a dimension without values by exactly this name.
    return as_dimension(
        group.createDataSet(name, H5::PredType::NATIVE_FLOAT, H5::DataSpace(1, &length, &most), creation),
        fmt::format("This is a netCDF dimension but not a netCDF variable.{:10}", length));
}

H5::DataSet as_dimension(const H5::DataSet& dataset, const std::string& name) {
    require_done(H5DSset_scale(dataset.getId(), name.c_str()));
    return dataset;
}

void attach(const H5::DataSet& dataset, const std::vector<H5::DataSet>& dimensions) {
    for (unsigned axis = 0; axis < dimensions.size(); ++axis)
        require_done(H5DSattach_scale(dataset.getId(), dimensions[axis].getId(), axis));
}

void mark_as_coordinates(const H5::Group& group, const std::string& data) {
    std::vector<std::string> names;
    for (hsize_t i = 0; i < group.getNumObjs(); ++i) {
        std::string name = group.getObjnameByIdx(i);
        const htri_t is_dimension = H5DSis_scale(group.openDataSet(name).getId());
        require_done(is_dimension);
        if (is_dimension == 0 && name != data) names.push_back(std::move(name));
    }
    set(group, "coordinates", fmt::format("{}", fmt::join(names, " ")));
}

std::vector<hsize_t> shape_of(const H5::DataSet& dataset) {
    const H5::DataSpace space = dataset.getSpace();
    std::vector<hsize_t> shape(static_cast<std::size_t>(space.getSimpleExtentNdims()));
    space.getSimpleExtentDims(shape.data());
    return shape;
}

template <class T>
H5::DataSet write(const H5::Group& group, const std::string& name, std::span<const T> values,
                  const std::vector<H5::DataSet>& dimensions, Storage storage) {
    std::vector<hsize_t> shape(std::max<std::size_t>(dimensions.size(), 1), values.size());
    std::ranges::transform(dimensions, shape.begin(),
                           [](const H5::DataSet& dimension) { return shape_of(dimension).front(); });
    const auto rank = static_cast<int>(shape.size());
    const H5::DSetCreatPropList creation;
    track_order(creation.getId(), false);
    if (!std::is_same_v<T, std::string> && !values.empty()) {
        creation.setChunk(rank, chunk_for(shape).data());
        if (storage == Storage::compressed) {
            creation.setShuffle();
            creation.setDeflate(1);
        }
        creation.setFletcher32();
    }
    const H5::DataSet dataset =
        group.createDataSet(link_name(name), type_of<T>(), H5::DataSpace(rank, shape.data()), creation);
    if (!values.empty()) put_values(values, [&](const void* data) { dataset.write(data, type_of<T>()); });
    attach(dataset, dimensions);
    // A destructor could not report that the disk is full.
    require_done(H5Dflush(dataset.getId()));
    return dataset;
}

template <class T>
std::vector<T> read(const H5::Group& group, const std::string& name) {
    const H5::DataSet dataset = group.openDataSet(link_name(name));
    return get_values<T>(dataset.getSpace(), [&](void* data) { dataset.read(data, type_of<T>()); });
}

template <class T>
void set_list(const H5::H5Object& object, const std::string& name, const std::vector<T>& values) {
    if (values.empty()) return;
    const hsize_t size = values.size();
    const H5::Attribute attribute =
        object.createAttribute(name, type_of<T>(), size == 1 ? H5::DataSpace() : H5::DataSpace(1, &size));
    put_values<T>(values, [&](const void* data) { attribute.write(type_of<T>(), data); });
}

template <class T>
std::vector<T> get_list(const H5::H5Object& object, const std::string& name) {
    if (!object.attrExists(name)) return {};
    const H5::Attribute attribute = object.openAttribute(name);
    return get_values<T>(attribute.getSpace(), [&](void* data) { attribute.read(type_of<T>(), data); });
}

#define ISARD_DATASETS_OF(T)                                                             \
    template H5::DataSet write(const H5::Group&, const std::string&, std::span<const T>, \
                               const std::vector<H5::DataSet>&, Storage);                \
    template std::vector<T> read(const H5::Group&, const std::string&)
#define ISARD_ATTRIBUTES_OF(T)                                                              \
    template void set_list(const H5::H5Object&, const std::string&, const std::vector<T>&); \
    template std::vector<T> get_list(const H5::H5Object&, const std::string&)
ISARD_DATASETS_OF(double);
ISARD_DATASETS_OF(std::int64_t);
ISARD_DATASETS_OF(std::uint8_t);
ISARD_DATASETS_OF(std::string);
ISARD_ATTRIBUTES_OF(double);
ISARD_ATTRIBUTES_OF(std::int64_t);
ISARD_ATTRIBUTES_OF(std::uint64_t);
ISARD_ATTRIBUTES_OF(std::string);

}  // namespace isard::results::netcdf
